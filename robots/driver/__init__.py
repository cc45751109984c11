"""The toio protocol over Bluetooth. Real and simulated cubes differ only in bleak's backend."""
