# What it costs to make a fitted closure, in default full runs, and how that grows.
$system = New-TwoScaleSystem -Coupling $Coupling
$classic = New-TwoScaleSystem Lorenz96
$full, $classicFull = $system, $classic | Invoke-TwoScaleRun

$time = Measure-Interleaved -Count ([math]::Min(5, $Repeats)) ([ordered]@{
        Full       = { $system | Invoke-TwoScaleRun }
        Regression = { $full | New-ReducedModel -Closure Regression+White }
        Averaged   = { $system | New-ReducedModel -Closure Averaged+White }
        Classic    = { $classic | Invoke-TwoScaleRun }
        Memory     = { $classicFull | New-ReducedModel -Closure Memory }
    })
New-Row 'Making Regression+White / full run' ($time.Regression / $time.Full) -AtMost 2 -Detail ('{0:F1} s' -f $time.Regression)
New-Row 'Making Averaged+White / full run' ($time.Averaged / $time.Full) -AtMost 2 -Detail ('{0:F1} s' -f $time.Averaged)
New-Row 'Making Memory / full run, Lorenz96' ($time.Memory / $time.Classic) -AtMost 3 -Detail ('{0:F1} s' -f $time.Memory)

# Each is the first fit of its process, whose peak memory holds the run too.
$memory = {
    param([int] $Ring, [double] $Duration)
    Import-Module $Manifest
    $run = New-TwoScaleSystem Lorenz96 -Parameter @{ K = $Ring } | Invoke-TwoScaleRun -Duration $Duration -SampleInterval 0.005
    (Measure-Command { $run | New-ReducedModel -Closure Memory }).TotalSeconds, (Get-PeakMegabytes)
}
$plain = (Invoke-Fresh $memory 8, 2000)[0]
foreach ($case in @{ Name = 'data'; Size = 8, 20000 }, @{ Name = 'ring'; Size = 80, 2000 }) {
    $seconds, $peak = Invoke-Fresh $memory $case.Size
    New-Row "Ten times the $($case.Name), Memory" ($seconds / $plain) -AtMost 12 -Detail ('{0:F1} against {1:F1} s' -f $seconds, $plain)
    New-Row "Ten times the $($case.Name), peak MB" $peak -AtMost 2000
}
