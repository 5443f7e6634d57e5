# The longest passage time of Cessi's model in its white-noise limit, by splitting.
$baseline = New-Baseline
$equations = "parameter sig = 0.08; slow y; y' = 1.1 - y*(1 + 6.2*(1 - y)^2); noise y = sig"

# The pilot run is part of the wait, so each model is new. The first also waits for the just-in-time compiler.
$runs = (0..3).ForEach{
    $watch = [Diagnostics.Stopwatch]::StartNew()
    $passage = New-ReducedModel -Equations $equations | Measure-Transition 'y < 0.24' 'y > 1.069' -Seed $_ -ThreadCount 2
    [pscustomobject]@{ Passage = $passage; Cost = $watch.Elapsed.TotalSeconds / (& $baseline) }
}
$worst = $runs | Sort-Object Cost | Select-Object -Last 1
$passage = $worst.Passage
New-Row 'Passage time of 2e8 by splitting / B, worst of four' $worst.Cost -AtMost 10 -Detail ('{0:G3} ± {1:G2}' -f $passage.MeanTime, $passage.StandardError)

# A count has the same relative error after the square of its reciprocal in passages.
$direct = $passage.MeanTime * [math]::Pow($passage.MeanTime / $passage.StandardError, 2)
New-Row '  its steps / those of a count with the same error, in millionths' (1e6 * $passage.Settings.Duration / $direct) -AtMost 1000
