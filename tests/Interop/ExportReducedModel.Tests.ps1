BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/Python.ps1"
    $WarningPreference, $ErrorActionPreference = 'SilentlyContinue', 'Stop'

    function New-Models($System, [hashtable[]] $Closures, $Duration = 80) {
        $run = $System | Invoke-TwoScaleRun -Duration $Duration -SpinUp 2 -Members 4 -TimeStep 0.002 -SampleInterval 0.02
        foreach ($options in $Closures) {
            $source = $options.Closure -eq 'Fdt' ? ($run | Get-ResponseOperator -Form Projected -Duration 2000 -CorrelationWindow 5) : $run
            $source | New-ReducedModel @options
        }
    }

    $ring = New-TwoScaleSystem -Parameter @{ Nx = 10; J = 2 } -Coupling 1, -0.8, -0.3, -0.3
    $models = @{}
    $models.Fdt, $models.FdtWhite, $models.ZeroOrder, $models.MeanState, $models.Regression = New-Models $ring @(
        @{ Closure = 'Fdt' }, @{ Closure = 'Fdt'; Noise = 'White' }, @{ Closure = 'ZeroOrder' }, @{ Closure = 'MeanState' }
        @{ Closure = 'Regression' })

    # The samples must resolve the residual's memory, or its noise is white.
    $slowRing = New-TwoScaleSystem -Parameter @{ Nx = 10; J = 2; epsilon = 0.1 } -Coupling 1, -0.8, -0.3, -0.3
    $models.PolynomialAR1 = New-Models $slowRing @{ Closure = 'Polynomial'; Noise = 'AR1'; Degree = 10 }
    $models.Uneven = $ring | Get-ResponseOperator -SlowState (1..10 | ForEach-Object { $_ / 10 }) -Duration 2000 -CorrelationWindow 5 | New-ReducedModel
    $models.Large = New-Models (New-TwoScaleSystem -Parameter @{ Nx = 200 } -Coupling 1, -0.8, -0.3, -0.3) @{ Closure = 'Fdt' } 8
    $models.SmallWhite = New-Models (New-TwoScaleSystem -Parameter @{ Nx = 4; J = 2 } -Coupling 1, -0.8, -0.3, -0.3) @{ Closure = 'Fdt'; Noise = 'White' } 8
    $models.Functions = New-Models (New-TwoScaleSystem -Path "$PSScriptRoot/functions.eqs") @{ Closure = 'Polynomial'; Noise = 'AR1'; Degree = 2 } 4
    $models.Averaged = New-TwoScaleSystem -Equations 'slow x', 'fast y', 'noise y = 1', "x' = x - x^3 - y^2/4", "y' = 10*(x - y)" | New-ReducedModel -Closure Averaged
    $long = 'λ' * 20
    $models.Sheet = New-TwoScaleSystem -Name "a */ b \`n#error no `"`"`" /* ??/`rstop`0 `u{2028}\" -Equations @(
        'slow a[4,5], b[7], ξ # coding: none \', 'fast y # /* ??/', "y' = ξ - y", "a[i,j]' = $long*a[i+1,j] - ${long}2*a[i,j-1]*b[2*i] + y"
        "parameter $long = 1.5, ${long}2 = 0.5"
        "b[i]' = sum(j = 1..7, (i + j*j)*b[j]) + sum(j = 1..80, sin(j*b[i+j]))", ("ξ' = " + 'cos(1.2345678901234567e-5 - ' * 30 + 'ξ' + ')' * 30)) |
        Get-ResponseOperator -SlowState 0 -InitialState 1 -Duration 20 -TimeStep 0.01 -SampleInterval 0.01 -CorrelationWindow 1 | New-ReducedModel

    # The noise values of a run's last step are saved with it, so one step shows what the exported noise must give.
    function Get-Step($Model, [double[]] $State, $Step) {
        $run = $Model | Invoke-ReducedRun -InitialState $State -Members 1 -Duration $Step -TimeStep $Step -SampleInterval $Step
        $run | Export-ClosureData "$TestDrive/step.nc" -Force
        $script = 'import sys, xarray; print(xarray.open_dataset(sys.argv[1]).final_noise.values[0].tolist())'
        @{ End = $run.FinalState[0]; Noise = [double[]](Invoke-Python -c $script "$TestDrive/step.nc" | ConvertFrom-Json) }
    }

    function Invoke-Exported($Model, $Extension, $States, [double[]] $Noise, [string[]] $TimeAndOthers = @()) {
        $Model | Export-ReducedModel "$TestDrive/model.$Extension" -Force -TimeStep 0.001 -Scheme RungeKutta
        $States | ForEach-Object { (@($_) + $Noise).ForEach{ $_.ToString('R', [cultureinfo]::InvariantCulture) } -join ' ' } | Set-Content "$TestDrive/cases.txt"
        Invoke-Python -B "$PSScriptRoot/run_exported.py" "$TestDrive/model.$Extension" "$TestDrive/cases.txt" $Noise.Count @TimeAndOthers | ConvertFrom-Json -NoEnumerate
    }

    function Assert-Close([double[]] $Actual, [double[]] $Expected) {
        $Actual.Count | Should -Be $Expected.Count
        $scale = [Math]::Max(1.0, [Linq.Enumerable]::Max([double[]]$Expected.ForEach{ [Math]::Abs($_) }))
        (0..($Expected.Count - 1)).Where{ -not ([Math]::Abs($Actual[$_] - $Expected[$_]) -le 1e-12 * $scale) } | Should -BeNullOrEmpty
    }
}

Describe 'An exported model' {
    It '<_> gives the tendency, the closure term and the noise in all three languages' -ForEach @(
        'Fdt', 'FdtWhite', 'ZeroOrder', 'MeanState', 'PolynomialAR1', 'Regression', 'Averaged', 'Uneven', 'Large', 'Functions', 'Sheet') {
        $model = $models[$_]
        $count = $model.System.SlowCount
        $random = [Random]::new(1)
        $states = @(1..5 | ForEach-Object { , [double[]]@(1..$count | ForEach-Object { 5 * $random.NextDouble() - 2.5 }) }) + , [double[]]::new($count)
        $noise = @(if ($model.Noise -ne 'None') { (Get-Step $model $states[0] 1e-4).Noise })
        $lines = $noise.Count ? 3 : 2
        $python = $null
        foreach ($extension in 'py', 'c', 'f90') {
            $rows = Invoke-Exported $model $extension $states $noise
            $rows.Count | Should -Be (1 + $lines * $states.Count)
            $python ??= $rows
            for ($i = 0; $i -lt $states.Count; $i++) {
                Assert-Close $rows[1 + $lines * $i] ($model | Get-Tendency -State $states[$i])
                Assert-Close $rows[2 + $lines * $i] ($model | Get-Tendency -State $states[$i] -ClosureOnly)
                if ($noise.Count) { Assert-Close $rows[3 + $lines * $i] $python[3 + $lines * $i] }
            }
            if ($noise.Count) { Assert-Close $rows[0] $python[0] }
        }
    }

    It '<_> takes the same noisy step as Invoke-ReducedRun when stepped as its comment says' -ForEach 'SmallWhite', 'PolynomialAR1', 'Functions' {
        $model = $models[$_]
        $state = [double[]](1..$model.System.SlowCount).ForEach{ 0.6 - $_ / 9 }
        $step = Get-Step $model $state 0.001
        $model | Export-ReducedModel "$TestDrive/model.py" -Force -TimeStep 0.001 -Scheme RungeKutta
        $script = @'
import itertools, json, runpy, sys, numpy
m, h = runpy.run_path(sys.argv[1]), 0.001
x, w, end = (numpy.array(json.loads(text)) for text in sys.argv[2:])
f = lambda x, w: numpy.add(m["tendency"](x), m["noise"](x, w))
def runge_kutta(x, h, w, b):
    k1 = f(x, w + b); k2 = f(x + h / 2 * k1, w); k3 = f(x + h / 2 * k2, w); k4 = f(x + h * k3, w - b)
    return x + h / 6 * (k1 + 2 * k2 + 2 * k3 + k4)
halves = "steps of h/2" in open(sys.argv[1]).read()
step = lambda b: runge_kutta(runge_kutta(x, h / 2, w + b, 0), h / 2, w - b, 0) if halves else runge_kutta(x, h, w, b)
# The signs are not saved, so one of their combinations must give the step.
choices = itertools.product(*([0] if time else [(2 / h)**0.5, -(2 / h)**0.5] for time in m["noise_times"]))
print(min(map(step, choices), key=lambda state: abs(state - end).max()).tolist())
'@
        $arguments = $state, $step.Noise, $step.End | ForEach-Object { ConvertTo-Json $_ }
        Assert-Close (Invoke-Python -c $script "$TestDrive/model.py" @arguments | ConvertFrom-Json) $step.End
    }

    It 'carries hidden states, time and Ito noise that depends on the state in <_>' -ForEach 'py', 'c', 'f90' {
        $model = New-ReducedModel -Equations 'time t', 'slow x[4]', 'hidden m[4]', 'wiener v[4]', 'start m[i] = x[i+1]^2',
            "x[i]' = m[i] - x[i] + sin(t) + t*x[i]*v[i]", "m[i]' = x[i] - 2*m[i] + x[i]*v[i]"
        $t, $x, $m, $v = 0.75, (0.5, -1, 2, 3), (4, 0.25, -2, 1), (1, -3, 0.5, 2)
        $rows = Invoke-Exported $model $_ (, ($x + $m)) $v ('0.75', 'ito_correction', 'start')
        $tendency, $noise, $correction, $start = $rows[1, 3, 4, 5]
        function Get-Each([scriptblock] $Slow, [scriptblock] $Hidden) { (0..3).ForEach($Slow) + (0..3).ForEach($Hidden) }
        Assert-Close $tendency (Get-Each { $m[$_] - $x[$_] + [Math]::Sin($t) } { $x[$_] - 2 * $m[$_] })
        Assert-Close $noise (Get-Each { $t * $x[$_] * $v[$_] } { $x[$_] * $v[$_] })
        Assert-Close $correction (Get-Each { -0.5 * $t * $t * $x[$_] } { -0.5 * $t * $x[$_] })
        Assert-Close $start (Get-Each { $x[$_] } { [Math]::Pow($x[($_ + 1) % 4], 2) })
    }

    It 'gives red noise the correlation time of its fit' {
        $model = $models.PolynomialAR1
        $rows = Invoke-Exported $model py (, [double[]]::new(10)) ([double[]]::new(10))
        Assert-Close $rows[0] (@(-0.02 / [Math]::Log($model.ResidualCorrelation)) * 10)
    }

    It 'is checked with every function that equations may call' {
        $functions = [ClosureCore.Systems.TwoScaleSystem].Assembly.GetType('ClosureCore.Symbolic.Function').GetField('ByName').GetValue($null).Keys
        $functions.Count | Should -BeGreaterThan 20
        $functions.Where{ $models.Functions.System.Equations -notmatch "\b$_\(" } | Should -BeNullOrEmpty
    }
}
