# The full model against baseline.c. Every run takes ten million member-steps, sampling included.
$measure = {
    param([int] $Cells, [int] $CellSize, [string] $Width)
    Import-Module $Manifest
    $builtIn = New-TwoScaleSystem -Coupling $Coupling -Parameter @{ Nx = $Cells; J = $CellSize }
    $text = New-TwoScaleSystem -Equations $builtIn.Equations -Parameter $builtIn.Parameters
    $run = @{ Duration = 10000; SpinUp = 0; TimeStep = 0.001; SampleInterval = 0.1 }
    $flags = @(if ($Width -eq 'AVX2') { '-mno-avx512f' })
    $time = Measure-Interleaved ([ordered]@{
            Baseline  = New-Baseline $Cells $CellSize $flags
            Pair      = New-Baseline $Cells $CellSize $flags -Copies 2
            One       = { $builtIn | Invoke-TwoScaleRun @run -ThreadCount 1 }
            Two       = { $builtIn | Invoke-TwoScaleRun @run -ThreadCount 2 }
            Single    = { $builtIn | Invoke-TwoScaleRun @run -ThreadCount 1 -Precision Single }
            Equations = { $text | Invoke-TwoScaleRun @run -ThreadCount 1 }
        })
    $case = "($Cells, $CellSize), $((Get-ClosureRuntime).VectorBits) bits"
    New-Row "One thread / baseline.c, $case" ($time.One / $time.Baseline) -AtMost 1.05 -Detail ('{0:F1} against {1:F1} ns per member-step' -f (100 * $time.One), (100 * $time.Baseline))
    New-Row "Single precision / baseline.c, $case" ($time.Single / $time.Baseline) -AtMost 0.6
    New-Row "Speed-up on two threads, $case" ($time.One / $time.Two) -AtLeast 1.8 -Detail ('two copies of baseline.c gain {0:F2}' -f ($time.Baseline / $time.Pair))
    New-Row "Equation file / built-in, $case" ($time.Equations / $time.One) -AtMost 1.15
}

foreach ($width in @('Native'; if ((Get-ClosureRuntime).VectorBits -gt 256) { 'AVX2' })) {
    Use-Environment @{ DOTNET_EnableAVX512 = ($width -eq 'AVX2') ? '0' : $null } {
        Invoke-Fresh $measure 20, 4, $width
        Invoke-Fresh $measure 8, 32, $width
    }
}

$classic = New-TwoScaleSystem Lorenz96
$text = New-TwoScaleSystem -Equations $classic.Equations
$run = @{ Duration = 2000; SpinUp = 0; TimeStep = 0.001; SampleInterval = 0.005; ThreadCount = 1 }
$time = Measure-Interleaved ([ordered]@{ BuiltIn = { $classic | Invoke-TwoScaleRun @run }; Equations = { $text | Invoke-TwoScaleRun @run } })
New-Row 'Equation file / built-in, Lorenz96' ($time.Equations / $time.BuiltIn) -AtMost 1.15
