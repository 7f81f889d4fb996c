"""US population, migration between states and closeness between occupations: options beyond the paper."""
