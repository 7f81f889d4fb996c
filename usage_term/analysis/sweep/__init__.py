"""Many runs of one scenario under different assumptions. `running.run_sweep` does it all."""

SWEEP_FILE = "sweep.nc"
