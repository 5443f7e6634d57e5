# Twenty principal components of 2,000 samples, from a file. It needs Python with scikit-learn.
$python = $env:CLOSURE_PYTHON ?? ((Test-Path /usr/bin/python3) ? '/usr/bin/python3' : 'python')
& $python -c 'import sklearn' 2>$null
if ($LASTEXITCODE) { return Write-Warning "Modes is skipped: $python has no scikit-learn. Set CLOSURE_PYTHON to one that has." }

$script, $file = (Join-Path $Benchmarks 'modes.py'), (Join-Path $Scratch 'field.npy')
$ours = {
    param([string] $Path)
    Import-Module $Manifest
    $data = Import-Trajectory -LiteralPath $Path -SampleInterval 1 -TimeDimension 1
    $took = Measure-Command { $components = $data | Convert-Trajectory -Modes 20 }
    $took.TotalSeconds, (Get-PeakMegabytes), $components.Modes[-1].ExplainedVariance
}
try {
    & $python $script write $file 6500
    $small, $null = Invoke-Fresh $ours $file
    & $python $script write $file 65000
    $seconds, $peak, $share = Invoke-Fresh $ours $file
    $theirs, $alone, $theirShare = [double[]] (& $python $script time $file)
}
finally {
    Remove-Item -LiteralPath $file -ErrorAction Ignore
}

New-Row "20 modes of 65,000 points / scikit-learn's, each with reading" ($seconds / $theirs) -AtMost 1 -Detail ('{0:F1} against {1:F1} s, of which its SVD takes {2:F1}' -f $seconds, $theirs, $alone)
New-Row '  peak MB' $peak -AtMost 2000 -Detail ('the last share is {0:G7} against {1:G7}' -f $share, $theirShare)
New-Row '  time / that of 6,500 points' ($seconds / $small) -AtMost 12
