# What the scoreboard runs. A duration brings the floors under 0.05 unless that takes minutes; the rest are defaults.
@{
    Closures = @(
        'MeanState', 'ZeroOrder', 'Fdt', 'Fdt+White', 'Polynomial', 'Polynomial+AR1'
        'Regression', 'Regression+White', 'Averaged', 'Averaged+White', 'Memory', 'Auto'
    )

    Systems = @(
        @{ Name = 'AdditiveTriad'; Settings = @{ Duration = 50000 } }
        @{ Name = 'BurgersHopf'; Settings = @{ Duration = 20000 } }
        @{ Name = 'CamNoise'; Settings = @{ Duration = 120000 } }
        @{ Name = 'Cessi'; Settings = @{ Duration = 400000; SpinUp = 200 } }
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

    # Models that are judged at other parameters. The density has the bins of the published figures for F = 28.
    Climates = @(
        @{
            Name = 'Extrapolated'; System = 'Lorenz96'; Label = 'Memory, from x at F = 20'
            Options = @{ Closure = 'Memory' }
            Points = @(@{ F = 28 })
            Density = @{ Parameter = @{ F = 28 }; Duration = 16000; Bins = 300; Range = @(-30, 35) }
        }
        @{
            Name = 'Box'; System = 'Lorenz96'; Label = 'Memory, over F from 10 to 35 and h from 0.5 to 1.2'
            Options = @{ Closure = 'Memory'; Over = @{ F = @(10, 35); h = @(0.5, 1.2) } }
            Points = @(@{ F = 12; h = 0.6 }, @{ F = 16; h = 1.1 }, @{ F = 22; h = 0.8 }, @{ F = 28; h = 1 }, @{ F = 33; h = 0.65 })
            Density = @{ Parameter = @{ F = 28 }; Duration = 16000; Bins = 300; Range = @(-30, 35) }
        }
        @{
            Name = 'Coupling'; System = 'RescaledLorenz96'; Label = 'Regression+White, over d from −0.3 to 0.3'
            Options = @{ Closure = 'Regression+White'; Over = @{ d = @(-0.3, 0.3) } }
            Points = @(@{ d = -0.22 }, @{ d = -0.08 }, @{ d = 0.1 }, @{ d = 0.25 })
        }
    )

    # Figures in the form that the literature gives them. Each model is trained on a default run, or on its slow variables.
    Records = @{
        Judging = @{
            Lorenz96 = @{ Duration = 50000; Range = @(-12, 17) }
            ChorinLu = @{ Duration = 20000; Range = @(-12, 17) }
        }
        Ours = @(
            @{ System = 'Lorenz96'; Closure = 'Cubic+AR1'; Source = 'Slow'; Options = @{ Closure = 'Polynomial'; Noise = 'AR1'; Degree = 3; FiniteDifference = $true } }
            @{ System = 'Lorenz96'; Closure = 'Memory'; Source = 'Slow'; Options = @{ Closure = 'Memory' } }
            @{ System = 'Lorenz96'; Closure = 'Memory'; Source = 'Full'; Options = @{ Closure = 'Memory' } }
            @{ System = 'ChorinLu'; Closure = 'Memory'; Source = 'Full'; Options = @{ Closure = 'Memory' } }
        )
        Published = @(
            , @('Lorenz96', 'GAN [1]', 'x, up to 3,500 units at four forcings', '0.029', '')
            , @('Lorenz96', 'Cubic+AR1 [1]', 'The same', '0.0045', '')
            , @('Lorenz96', 'Recurrent network [1]', 'The same', '0.0015', '')
            , @('Lorenz96', 'Best normalising flow [2]', 'x; length not checked', '', '0.049')
            , @('Lorenz96', 'Cubic+AR1 [2]', 'The same', '', '0.031')
        )
    }
}
