BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'The manifest' -Tag Platform {
    It 'has the version that results record' {
        (Test-ModuleManifest $ModuleManifest).Version.ToString() | Should -Be ([ClosureCore.Foundation.ClosureException].Assembly.GetName().Version.ToString(3))
    }

    It 'exports every cmdlet in the assembly' {
        $compiled = [ClosureCmdlets.ClosureCmdlet].Assembly.GetExportedTypes() |
            ForEach-Object { $_.GetCustomAttributes([Management.Automation.CmdletAttribute], $false) } |
            ForEach-Object { "$($_.VerbName)-$($_.NounName)" }
        ((Get-Module ClosureModule).ExportedCmdlets.Keys | Sort-Object) -join ' ' | Should -Be (($compiled | Sort-Object) -join ' ')
    }

    It 'loads no plotting or file library on import' {
        $loaded = Invoke-FreshPowerShell { Import-Module $args[0]; [AppDomain]::CurrentDomain.GetAssemblies().GetName().Name } $ModuleManifest
        $loaded | Should -Contain 'ClosureCmdlets'
        $loaded -match 'ScottPlot|SkiaSharp|HarfBuzz|ExcelDataReader|IO.Hashing' | Should -BeNullOrEmpty
    }
}
