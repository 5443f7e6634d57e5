# A small system with noise against triad.c. Every run takes a hundred million member-steps, sampling included.
$system = New-TwoScaleSystem AdditiveTriad
$run = @{ Duration = 100000; SpinUp = 0; TimeStep = 0.001; SampleInterval = 0.5; ThreadCount = 1 }
$tenth = New-TimedProgram triad '-fno-math-errno'
$time = Measure-Interleaved ([ordered]@{
        Baseline = { ((1..10).ForEach{ & $tenth } | Measure-Object -Sum).Sum }
        Double   = { $system | Invoke-TwoScaleRun @run }
        Single   = { $system | Invoke-TwoScaleRun @run -Precision Single }
    })
New-Row 'Additive triad / triad.c' ($time.Double / $time.Baseline) -AtMost 1.2 -Detail ('{0:F1} against {1:F1} ns per member-step' -f (10 * $time.Double), (10 * $time.Baseline))
New-Row 'The same in single precision' ($time.Single / $time.Baseline)
