# How many cores an experiment with Auto could use: its total work over its longest chain, from a trace on one thread.
foreach ($name in 'RescaledLorenz96', 'Lorenz96', 'AdditiveTriad') {
    $trace = Invoke-Probe 'chain', $name | ConvertFrom-Json
    New-Row "Work / longest chain, $name" ($trace.Work / $trace.Chain) -AtLeast 8 -Detail ('{0:F1} against {1:F2} s' -f $trace.Work, $trace.Chain)
}
