"""The JSON documents that the service takes and gives."""
