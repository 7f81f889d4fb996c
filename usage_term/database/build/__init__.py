"""The builder: from the agencies' tables to a master. `assembly.build_master` runs it."""
