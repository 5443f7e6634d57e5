# Tables 1 to 4 of R. V. Abramov, arXiv:1203.4252: the errors of the PDF, autocorrelation, cross-correlation and energy correlation.
@{
    Regimes = @(
        @{ Coupling = 0, 0.8, 0, 0; Reduced = 0.003103, 0.0413, 0.0516, 0.007695; ZeroOrder = 0.00661, 0.07008, 0.08721, 0.0129 }
        @{ Coupling = 0, -0.8, 0, 0; Reduced = 0.006471, 0.05877, 0.07009, 0.009033; ZeroOrder = 0.01473, 0.118, 0.1415, 0.02384 }
        @{ Coupling = 0, 0, 0.3, 0; Reduced = 0.00549, 0.05559, 0.06265, 0.009605; ZeroOrder = 0.02314, 0.1788, 0.2055, 0.02659 }
        @{ Coupling = 0, 0, -0.3, 0; Reduced = 0.003707, 0.05238, 0.06271, 0.00962; ZeroOrder = 0.01447, 0.2399, 0.2845, 0.02041 }
        @{ Coupling = 0, 0, 0, 0.3; Reduced = 0.01012, 0.07397, 0.09183, 0.01632; ZeroOrder = 0.02935, 0.2638, 0.3196, 0.05002 }
        @{ Coupling = 0, 0, 0, -0.3; Reduced = 0.001342, 0.01923, 0.02497, 0.003656; ZeroOrder = 0.05272, 0.3881, 0.4624, 0.06977 }
        @{ Coupling = 1, 0.8, 0.3, 0.3; Reduced = 0.06837, 0.2237, 0.2322, 0.134; ZeroOrder = 0.1121, 0.4083, 0.4153, 0.3356 }
        @{ Coupling = 1, -0.8, -0.3, -0.3; Reduced = 0.0124, 0.2181, 0.2477, 0.0289; ZeroOrder = 0.1252, 1.209, 1.337, 0.1707 }
    )
}
