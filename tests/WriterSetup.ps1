# One small result for each cmdlet that writes a file. Dot-source it after Setup.ps1.

$Experiment = New-TwoScaleSystem -Equations 'slow x', 'fast y', "x' = -x + y", "y' = -20*y + 10*x", 'noise x = 0.3, y = 6' |
    Invoke-ClosureExperiment -Closure ZeroOrder -Duration 400 -SpinUp 5 -WarningAction Ignore

# Writes the kind of file that the extension asks for. Every error ends the call.
function Write-Result([string] $Path, [switch] $Force) {
    $common = @{ Path = $Path; Force = $Force; ErrorAction = 'Stop'; WarningAction = 'Ignore' }
    switch -Wildcard ($Path) {
        '*.png' { $Experiment | Export-ClosurePlot @common }
        '*.html' { $Experiment | Export-ClosureReport @common }
        '*.py' { $Experiment.ReducedModels | Export-ReducedModel @common }
        default { $Experiment | Export-ClosureData @common }
    }
}

function New-Folder { [IO.Directory]::CreateDirectory((Join-Path $TestDrive (New-Guid))).FullName }
