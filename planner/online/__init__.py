"""Online rules: what one agent does when it is activated, whatever the timing of the others."""
