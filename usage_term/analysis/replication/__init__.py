"""The model against Dixon and Rimmer (2018). `running.replicate` does it all."""
