# Each linear algebra library that is installed, against the embedded code, on the work that depends on it most.
$work = {
    Import-Module $Manifest
    try { $null = Get-ClosureRuntime } catch { return }
    $full = New-TwoScaleSystem -Coupling $Coupling | Invoke-TwoScaleRun
    $classic = New-TwoScaleSystem Lorenz96 | Invoke-TwoScaleRun
    $time = Measure-Interleaved -Count ([math]::Min(3, $Repeats)) ([ordered]@{
            Full       = { $full.Model | Invoke-TwoScaleRun }
            Operator   = { $full | Get-ResponseOperator }
            Regression = { $full | New-ReducedModel -Closure Regression }
            Memory     = { $classic | New-ReducedModel -Closure Memory }
        })

    # The full run uses no library, and so cancels a change in the machine's speed between the processes.
    'Operator', 'Regression', 'Memory' | ForEach-Object { $time[$_] / $time.Full }
}
$embedded = $null
foreach ($name in 'Embedded', 'OpenBLAS', 'MKL') {
    $times = Use-Environment @{ CLOSURE_LINEAR_ALGEBRA = $name; OPENBLAS_CORETYPE = $null; OPENBLAS_L2_SIZE = $null } { Invoke-Fresh $work }
    if (-not $times) {
        Write-Host "$name is not installed."
    }
    elseif (-not $embedded) {
        $embedded = $times
    }
    else {
        New-Row "Operators, $name / embedded" ($times[0] / $embedded[0])
        New-Row "Making Regression, $name / embedded" ($times[1] / $embedded[1])
        New-Row "Making Memory, $name / embedded" ($times[2] / $embedded[2])
    }
}
