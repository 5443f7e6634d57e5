@{
    RootModule           = 'ClosureCmdlets.dll'
    ModuleVersion        = '0.4.0'
    GUID                 = '2d3b4afc-310e-4ee3-9a47-537e919e146c'
    Author               = 'ClosureModule contributors'
    Description          = 'Turns a slow-fast system of differential equations into a cheap model of its slow variables, and shows how far that model can be trusted.'
    PowerShellVersion    = '7.6'
    CompatiblePSEditions = @('Core')
    RequiredAssemblies   = @('ClosureCore.dll')
    FormatsToProcess     = @('ClosureModule.Format.ps1xml')
    FunctionsToExport    = @()
    AliasesToExport      = @()
    VariablesToExport    = @()
    CmdletsToExport      = @(
        'New-TwoScaleSystem'
        'Get-TwoScaleSystem'
        'Get-Tendency'
        'Invoke-TwoScaleRun'
        'Get-ResponseOperator'
        'New-ReducedModel'
        'Invoke-ReducedRun'
        'Measure-Statistics'
        'Compare-Statistics'
        'Test-TimeStep'
        'Invoke-ClosureExperiment'
        'Invoke-ClosureSweep'
        'Measure-LyapunovSpectrum'
        'Measure-ForecastSkill'
        'Measure-OptimalGrowth'
        'Measure-ForcingResponse'
        'Invoke-DataAssimilation'
        'Find-SteadyState'
        'Measure-Transition'
        'Measure-ReturnLevel'
        'Import-Trajectory'
        'Select-Trajectory'
        'Convert-Trajectory'
        'Join-Trajectory'
        'Export-ClosureData'
        'Import-ClosureData'
        'Export-ReducedModel'
        'Export-ClosurePlot'
        'Export-ClosureReport'
        'Get-ClosureRuntime'
    )
    PrivateData          = @{
        PSData = @{
            Tags = @('Science', 'Multiscale', 'ModelReduction', 'Closure', 'Lorenz96', 'DynamicalSystems', 'PSEdition_Core', 'Windows', 'Linux', 'MacOS')
        }
    }
}
