BeforeDiscovery {
    . "$PSScriptRoot/../Setup.ps1"
    $cmdlets = @((Get-Module ClosureModule).ExportedCmdlets.Keys)
}

BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    # Help objects simply lack the parts that were not written.
    Set-StrictMode -Off

    function Invoke-Example($Code) {
        $folder = New-Item -ItemType Directory (Join-Path $TestDrive (New-Guid))
        $shell = [powershell]::Create()
        try {
            $null = $shell.AddScript('Import-Module $args[0]; Set-Location -LiteralPath $args[1]').AddArgument($ModuleManifest).AddArgument($folder.FullName).Invoke()
            $shell.Commands.Clear()
            $null = $shell.AddScript("Set-StrictMode -Version Latest`n$Code").AddCommand('Out-String').Invoke()
            $shell.Streams.Error.ForEach{ "$_" }
        }
        finally {
            $shell.Dispose()
        }
    }
}

Describe 'Help for <_>' -ForEach $cmdlets -AllowNullOrEmptyForEach {
    BeforeDiscovery {
        Set-StrictMode -Off
        $examples = @((Get-Help $_ -Full).examples.example).Where{ $_ }.ForEach{
            @{ Title = $_.title.Trim('- '); Code = $_.code; Remarks = -join $_.remarks.Text }
        }
    }

    BeforeAll {
        $command = Get-Command $_
        $help = Get-Help $_ -Full
    }

    It 'has a synopsis, a description and an example' {
        -join $help.details.description.Text | Should -Not -BeNullOrEmpty
        -join $help.description.Text | Should -Not -BeNullOrEmpty
        $help.examples.example | Should -Not -BeNullOrEmpty
    }

    It 'describes every parameter' {
        $described = @($help.parameters.parameter).Where{ -join $_.description.Text }.name
        $command.Parameters.Keys.Where{ $_ -notin $described -and $_ -notin [Management.Automation.Cmdlet]::CommonParameters } | Should -BeNullOrEmpty
    }

    It 'names its output' {
        $command.OutputType | Should -Not -BeNullOrEmpty
        $help.returnValues.returnValue.type.name | Should -Be $command.OutputType.Name
    }

    It 'explains <Title>, which works' -ForEach $examples -AllowNullOrEmptyForEach {
        $Remarks | Should -Not -BeNullOrEmpty
        $errors = $null
        $tree = [Management.Automation.Language.Parser]::ParseInput($Code, [ref]$null, [ref]$errors)
        $errors | Should -BeNullOrEmpty
        $calls = @($tree.FindAll({ $args[0] -is [Management.Automation.Language.CommandAst] -and $args[0].GetCommandName() -eq $command.Name }, $true))
        $calls | Should -Not -BeNullOrEmpty

        if ($Title -like '*(needs *') {
            $calls.ForEach{ [Management.Automation.Language.StaticParameterBinder]::BindCommand($_, $true).BindingExceptions.Keys } | Should -BeNullOrEmpty
        }
        else {
            Invoke-Example $Code | Should -BeNullOrEmpty
        }
    }
}
