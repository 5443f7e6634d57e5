# Peak memory, each in a process of its own.
$operators = {
    param([double] $Duration)
    Import-Module $Manifest
    $null = New-TwoScaleSystem -Coupling $Coupling | Get-ResponseOperator -SlowState 0 -Duration $Duration
    Get-PeakMegabytes
}
$short = Invoke-Fresh $operators 100000
$long = Invoke-Fresh $operators 1000000
New-Row 'Ten times the duration, operator memory' ($long / $short) -AtMost 1.1 -Detail ('{0:F0} against {1:F0} MB' -f $long, $short)

New-Row 'Ten times the size, peak MB' -AtMost 2000 -Measured (Invoke-Fresh {
        Import-Module $Manifest
        $null = New-TwoScaleSystem -Coupling $Coupling -Parameter @{ Nx = 200 } | Invoke-ClosureExperiment
        Get-PeakMegabytes
    })

$file = Join-Path $Scratch 'gigabyte.npy'
try {
    Invoke-Probe 'trajectory', $file
    $idle = Invoke-Fresh { Get-PeakMegabytes }
    $peak, $seconds = Invoke-Fresh -Arguments $file -Block {
        param([string] $Path)
        Import-Module $Manifest
        $took = Measure-Command { Import-Trajectory -LiteralPath $Path -SampleInterval 0.1 | Get-ResponseOperator }
        (Get-PeakMegabytes), $took.TotalSeconds
    }
    New-Row 'Operators from a 1 GB file, MB above idle' ($peak - $idle) -AtMost 400 -Detail ('{0:F1} s' -f $seconds)
}
finally {
    Remove-Item -LiteralPath $file -ErrorAction Ignore
}
