"""From Pyomo templates to residuals and Jacobians, and on to Ipopt or Newton. Knows no economics."""
