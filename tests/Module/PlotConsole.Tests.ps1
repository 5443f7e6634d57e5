BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'Drawing dashed curves with markers as SVG' -Tag Platform {
    It 'prints nothing on the console' {
        Invoke-FreshPowerShell {
            Import-Module $args[0]
            $ProgressPreference = 'Ignore'
            $spectrum = New-TwoScaleSystem -Equations 'slow x', 'fast y', "x' = -x", "y' = -2*y" |
                Measure-LyapunovSpectrum -Duration 160 -TimeStep 0.01 -SampleInterval 0.1 -SpinUp 1 -WarningAction Ignore
            $spectrum, $spectrum | Export-ClosurePlot $args[1]
        } $ModuleManifest, "$TestDrive/curves.svg" | Should -BeNullOrEmpty
        "$TestDrive/curves.svg" | Should -Exist
    }
}
