"""All that is toio's. Real and simulated cubes differ only in bleak's backend."""
