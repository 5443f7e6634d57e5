# What the scoreboard runs. A duration brings the floors under 0.05 unless that takes minutes; the rest are defaults.
@{
    Closures = @(
        'MeanState', 'ZeroOrder', 'Fdt', 'Fdt+White', 'Polynomial', 'Polynomial+AR1'
        'Regression', 'Regression+White', 'Averaged', 'Averaged+White'
    )

    Systems = @(
        @{ Name = 'AdditiveTriad'; Settings = @{ Duration = 50000 } }
        @{ Name = 'BurgersHopf'; Settings = @{ Duration = 20000 } }
        @{ Name = 'CamNoise'; Settings = @{ Duration = 120000 } }
        @{ Name = 'ChorinLu'; Settings = @{ Duration = 4000 } }
        @{ Name = 'DoubleWellLorenz63'; Settings = @{ Duration = 400000; SpinUp = 2000 } }
        @{ Name = 'KuramotoSivashinsky'; Settings = @{ Duration = 16000; TimeStep = 0.002; SampleInterval = 0.2; SpinUp = 200; MaxLag = 50 } }
        @{ Name = 'Lorenz84Lorenz63'; Settings = @{ Duration = 80000; SampleInterval = 0.05 } }
        @{ Name = 'Lorenz96'; Settings = @{ Duration = 4000 } }
        @{ Name = 'MeanField'; Settings = @{ Duration = 2000 } }
        @{ Name = 'MultiplicativeTriad'; Settings = @{ Duration = 10000; SampleInterval = 0.05; SpinUp = 20; MaxLag = 10 } }
        @{ Name = 'RotatingNoise'; Settings = @{ Duration = 40000 } }
        @{ Name = 'Wells'; Settings = @{ Duration = 80000 } }
    )

    # For the eight regimes of RescaledLorenz96, which are named Regime1 to Regime8.
    RegimeSettings = @{ Duration = 40000 }
}
