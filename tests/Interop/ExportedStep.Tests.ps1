BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/Python.ps1"
    $WarningPreference, $ErrorActionPreference = 'SilentlyContinue', 'Stop'

    # A ring with a forcing in time, noise that depends on the state, and a factor c(x) on a quadratic form.
    $ring = New-TwoScaleSystem -Equations 'parameter gain = 0.3, epsilon = 0.1, F = 0.5, f = 1, half = f/2, s = 0.3', 'time t', 'slow x[4]', 'fast y[4]',
        'separation epsilon', "x[i]' = F*sin(t) - 2*half*x[i] + 0.2*abs(x[i+1]) + y[i] - 0.1*x[i]*(y[i]^2 - 1)",
        "y[i]' = (-y[i] + 0.3*y[i-1] + gain*x[i])/epsilon", 'noise x[i] = s + 0.1*x[i], y[i] = 1/sqrt(epsilon)'
    $ringRun = $ring | Invoke-TwoScaleRun -Duration 800 -SpinUp 10
    $lorenzRun = New-TwoScaleSystem Lorenz96 -Parameter @{ K = 5; J = 4 } | Invoke-TwoScaleRun -Duration 80 -SpinUp 2
    $makers = @{
        Chaotic     = { $lorenzRun | New-ReducedModel -Closure Regression -Noise None }
        Red         = { $lorenzRun | New-ReducedModel -Closure Polynomial -Noise AR1 }
        RedAndIto   = { $ringRun | New-ReducedModel -Closure Polynomial -Noise AR1 -Degree 1 }
        Homogenised = { $ringRun | New-ReducedModel -Closure Fdt -Noise White }
        Memory      = { $ringRun | New-ReducedModel -Closure Memory -Degree 1 }
        Empirical   = { $ringRun.Slow | New-ReducedModel -Closure Empirical -Degree 1 }
        Over        = {
            New-TwoScaleSystem -Equations 'parameter a = 1, b = 2*a', 'slow x', 'fast y', "x' = a - x + y", "y' = 20*(b*x/8 - y)", 'noise x = 0.5, y = 1' |
                New-ReducedModel -Closure Regression -Degree 1 -Over @{ a = 0.5, 2 }
        }
        Written     = {
            $ring | New-ReducedModel -Equations 'parameter k = 5, g = half/2', 'hidden m[4]', 'wiener v[4]', 'start m[i] = g*x[i]',
                "m[i]' = k*(x[i] - m[i])", "x[i]' += g*m[i] + (0.3 + 0.1*x[i+1])*v[i]"
        }
        RedAndWhite = {
            New-TwoScaleSystem -Equations 'slow a, b', 'fast y', "a' = b - a^3 + y", "b' = -4*b - a", "y' = -2*y", 'noise b = 2, y = 2' |
                New-ReducedModel -Closure Polynomial -Noise AR1 -Degree 1
        }
        Wells       = { New-ReducedModel -Equations 'parameter s = 0.7, tilt = 0.1', 'slow x', "x' = x - x^3 + tilt", 'noise x = s' }
        Root        = { New-ReducedModel -Equations 'parameter a = 0.3', 'slow x, p', "x' = a - x", "p' = 0.4 - p", 'noise x = sqrt(x), p = sqrt(p*(1 - p))', 'start x = 0.01, p = 0.99' }
        Stiff       = { New-ReducedModel -Equations 'parameter k = 400, c = 1', 'slow x', 'hidden y, v', "x' = y - c*x^3", "y' = k*(x/2 - y) + v", "v' = -k*v - 50*y", 'noise x = 0.5, y = 20' }
        StiffForced = { New-ReducedModel -Equations 'parameter A = 2', 'time t', 'slow x[6]', "x[i]' = 300*(x[i-1] - 2*x[i] + x[i+1]) - x[i]^3 + i*A*cos(t)" }
    }

    function Export-All($Model, [hashtable] $Options = @{}) {
        foreach ($extension in 'py', 'c', 'f90') { $Model | Export-ReducedModel "$TestDrive/m.$extension" -Force @Options }
        $script = 'import json, runpy, sys; m = runpy.run_path(sys.argv[1]); print(json.dumps({k: m.get(k, []) for k in sys.argv[2:]}))'
        Invoke-Python -c $script "$TestDrive/m.py" time_step initial_state parameters weights noise_count | ConvertFrom-Json -AsHashtable
    }

    function Invoke-Loops([hashtable] $Request) {
        ConvertTo-Json $Request -Depth 4 | Set-Content "$TestDrive/request.json"
        Invoke-Python -B "$PSScriptRoot/run_step.py" "$TestDrive/m" "$TestDrive/request.json" | ConvertFrom-Json -AsHashtable
    }

    function Assert-SameEnd([hashtable] $Request, $Run) {
        $end = [double[]]$Run.FinalState[0]
        $size = ($end.ForEach{ [Math]::Abs($_) } | Measure-Object -Maximum).Maximum
        foreach ($states in (Invoke-Loops $Request).Values) {
            $states[0].Count | Should -Be $end.Count
            (0..($end.Count - 1)).Where{ -not ([Math]::Abs($states[0][$_] - $end[$_]) -le 1e-12 * $size) } | Should -BeNullOrEmpty
        }
    }
}

Describe 'An exported step' {
    It 'of <Name> is the step of Invoke-ReducedRun, with every variable changed as by -Parameter' -ForEach @(
        @{ Name = 'Chaotic'; Variables = 'F' }, @{ Name = 'Red'; Variables = 'F', 'noise_factor' }
        @{ Name = 'RedAndIto'; Variables = 'F', 'f', 's', 'noise_factor' }, @{ Name = 'Homogenised'; Variables = 'F', 'f', 's' }
        @{ Name = 'Memory'; Variables = 'F', 'f', 's' }, @{ Name = 'Empirical'; Variables = 'noise_factor' }, @{ Name = 'Over'; Variables = 'a' }
        @{ Name = 'Written'; Variables = 'F', 'f', 's', 'k' }, @{ Name = 'Root'; Variables = 'a' }, @{ Name = 'StiffForced'; Variables = 'A'; Scheme = 'Exponential' }
        @{ Name = 'Red'; Variables = 'F'; Scheme = 'Exponential' }) {
        $model = & $makers[$Name]
        $options = @{ Scheme = $_['Scheme'] ?? 'RungeKutta' }
        $file = Export-All $model $options
        $Variables.Where{ $_ -cnotin $file.parameters.Keys } | Should -BeNullOrEmpty
        if ($options.Scheme -eq 'RungeKutta') { $file.weights.Count | Should -Be $model.Estimates.Where{ $_.Term -like 'w*' }.Count }
        $changes = [Collections.Generic.Dictionary[string, double]]::new()
        $file.parameters.GetEnumerator().ForEach{ $changes[$_.Key] = 1.25 * $_.Value }
        $request = @{ steps = $file.noise_count ? 1 : 10; parameters = [Collections.Generic.Dictionary[string, double]]::new($changes) }
        $request.weights = @($file.weights.ForEach{ 0.875 * $_ })
        for ($k = 0; $k -lt $request.weights.Count; $k++) { $changes["w$($k + 1)"] = $request.weights[$k] }

        $h = $file.time_step
        $run = $model.WithParameters($changes) |
            Invoke-ReducedRun -InitialState $file.initial_state -Members 1 -Duration ($request.steps * $h) -TimeStep $h -SampleInterval $h @options
        if ($file.noise_count) {
            $run | Export-ClosureData "$TestDrive/run.nc" -Force
            $request += @{ run = "$TestDrive/run.nc"; end = $run.FinalState[0] }
        }
        Assert-SameEnd $request $run
    }

    It 'follows inputs along a straight line, with <_>' -ForEach 'noise x = 0.5', 'noise x = 0.5*x*G' {
        'time,F,G', '0,1,2', '1,3,-2' | Set-Content "$TestDrive/forcing.csv"
        $model = New-ReducedModel -Equations 'input F, G', 'time t', 'slow x', "x' = F - G*x^2 + t", $_
        $file = Export-All $model @{ TimeStep = 0.125 }
        $run = $model | Invoke-ReducedRun -Forcing (Import-Trajectory "$TestDrive/forcing.csv") -InitialState $file.initial_state -Members 1 -Duration 0.125 -TimeStep 0.125
        $run | Export-ClosureData "$TestDrive/run.nc" -Force
        Assert-SameEnd @{ steps = 1; inputs = (1, 2), (1.25, 1.5); run = "$TestDrive/run.nc"; end = $run.FinalState[0] } $run
    }

    # Members are independent, so their last states are samples of the climate, with the plain errors of a mean.
    It 'of <Name> gives the climate of Invoke-ReducedRun' -ForEach @(
        @{ Name = 'Wells'; Time = 20 }, @{ Name = 'Root'; Time = 5 }, @{ Name = 'Stiff'; Time = 5; Scheme = 'Exponential' }, @{ Name = 'RedAndIto'; Time = 5 }
        @{ Name = 'Memory'; Time = 5 }, @{ Name = 'Red'; Time = 3 }, @{ Name = 'RedAndWhite'; Time = 5; Scheme = 'Exponential' }) {
        $model, $members = (& $makers[$Name]), 4000
        $options = @{ Scheme = $_['Scheme'] ?? 'RungeKutta' }
        $file = Export-All $model $options
        $steps = [int][Math]::Ceiling($Time / $file.time_step)
        $length = $steps * $file.time_step
        $run = $model | Invoke-ReducedRun -InitialState $file.initial_state -Members $members -Duration ($members * $length) -TimeStep $file.time_step -SampleInterval $length @options
        $ends = Invoke-Loops @{ steps = $steps; members = $members }
        $ends.own = $run.FinalState
        ConvertTo-Json $ends -Depth 4 -Compress | Set-Content "$TestDrive/ends.json"
        $script = @'
import json, sys, numpy
ends = {name: numpy.array(states) for name, states in json.load(open(sys.argv[1])).items()}
own = ends.pop("own")
def moments(x):
    values = numpy.hstack([x, (x - own.mean(axis=0))**2, x < numpy.median(own, axis=0)])
    return values.mean(axis=0), values.var(axis=0) / len(x)
mean, variance = moments(own)
print(json.dumps([max(abs(m - mean) / numpy.sqrt(v + variance)) for m, v in map(moments, ends.values())]))
'@
        # Among some 300 normal differences in all, one passes 4.5 standard errors once in 500 runs.
        $scores = Invoke-Python -c $script "$TestDrive/ends.json" | ConvertFrom-Json
        $scores | Should -HaveCount 3
        $scores | Should -BeLessThan 4.5
    }

    It 'keeps a variable out of a gap between two parts of its domain' {
        $model = New-ReducedModel -Equations 'slow x, y', "x' = -9*sqrt(x^2 - 1)", "y' = 9*sqrt(y^2 - 1)", 'start x = 1.1, y = -1.1'
        $file = Export-All $model @{ TimeStep = 0.0625; Scheme = 'RungeKutta' }
        Assert-SameEnd @{ steps = 4 } ($model | Invoke-ReducedRun -InitialState $file.initial_state -Duration 0.25 -TimeStep 0.0625)
    }
}

Describe 'An exported Python file' {
    It 'gives each member of an ensemble what it gives alone, with any function' {
        New-TwoScaleSystem -Path "$PSScriptRoot/functions.eqs" | New-ReducedModel -Equations 'parameter g = 1', "u[i]' += g*u[i]" |
            Export-ReducedModel "$TestDrive/functions.py" -TimeStep 0.002 -Scheme RungeKutta
        $script = @'
import sys, numpy
sys.path.insert(0, sys.argv[1])
import functions as m
rng = numpy.random.default_rng(1)
x, w, z = (rng.uniform(-2.5, 2.5, (7, count)) for count in (m.state_count, m.noise_count, m.normal_count))
x[0], factors, before = 0, rng.uniform(0.5, 2, 7), x[1:].copy()
m.parameters["g"] = factors
together = [m.tendency(x), m.closure(x), m.noise(x, w), m.step(x, z)]
for k, factor in enumerate(factors):
    m.parameters["g"] = factor
    alone = [m.tendency(x[k]), m.closure(list(x[k])), m.noise(x[k], w[k]), m.step(x[k], z[k])]
    numpy.testing.assert_allclose(numpy.hstack([rows[k] for rows in together]), numpy.hstack(alone), rtol=1e-11, atol=1e-12)
print((x[1:] == before).all(), *(type(result).__name__ for result in alone))
'@
        Invoke-Python -B -c $script $TestDrive | Should -Be 'True list list list ndarray'
    }

    It 'needs no NumPy for one state, and refuses <Call>' -ForEach @(
        @{ Call = 'm.step([[0.1], [0.2]], [1, 1])'; Reason = '*shape (2, 2)*' }, @{ Call = 'm.step([0.1], 1)'; Reason = '*standard normal*' }
        @{ Call = 'm.parameters["S"] = 1; m.tendency([0.1])'; Reason = '*parameters of this file*' }) {
        & $makers.Wells | Export-ReducedModel "$TestDrive/wells.py" -Force
        $import = 'import random, sys; sys.path.insert(0, sys.argv[1]); import wells as m; '
        Invoke-Python -B -S -c ($import + 'print("numpy" in sys.modules, len(m.step(m.initial_state, random.Random(1))))') $TestDrive | Should -Be 'False 1'
        { Invoke-Python -B -c ($import + $Call) $TestDrive } | Should -Throw $Reason
    }
}
