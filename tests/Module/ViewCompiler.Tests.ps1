BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    function ConvertTo-FormatFile($Name, $View) {
        $folder = New-Item -ItemType Directory (Join-Path $TestDrive (New-Guid))
        Set-Content -LiteralPath "$folder/$Name.psd1" -Value $View
        & "$RepositoryRoot/build/Write-FormatFile.ps1" -Types ([version]) -Folder $folder -Path "$folder/view.ps1xml"
        "$folder/view.ps1xml"
    }
}

Describe 'A view file' {
    It 'becomes a <Kind> that PowerShell shows' -ForEach @(
        @{ Kind = 'Table'; Expected = 'Name Size Small <&> ---- ---- --------- a 007 True' }
        @{ Kind = 'List'; Expected = 'Name : a Size : 007 Small <&> : True' }
    ) {
        $file = ConvertTo-FormatFile 'Sample.Row' "@{ $Kind = 'Name', @{ Property = 'N'; Label = 'Size'; Format = '000'; Width = 6 }, @{ Label = 'Small <&>'; Script = { `$_.N -lt 9 } } }"
        $shell = [powershell]::Create().AddScript({
                Update-FormatData -PrependPath $args[0]
                [pscustomobject]@{ PSTypeName = 'Sample.Row'; Name = 'a'; N = 7; Hidden = 1 } | Out-String
            }).AddArgument($file)
        try { ("$($shell.Invoke())" -replace '\s+', ' ').Trim() | Should -BeExactly $Expected }
        finally { $shell.Dispose() }
    }

    It 'is refused for <Fault>' -ForEach @(
        @{ Fault = 'an unknown class'; Name = 'Verison'; View = "@{ Table = @('Major') }"; Message = '*0 public types*' }
        @{ Fault = 'an unknown property'; Name = 'Version'; View = "@{ Table = @('Mayor') }"; Message = "*'Mayor' is not a public property*" }
        @{ Fault = 'an unknown key'; Name = 'Version'; View = "@{ List = @(@{ Property = 'Major'; Lable = 'M' }) }"; Message = "*'Lable' is unknown*" }
    ) {
        { ConvertTo-FormatFile $Name $View } | Should -Throw $Message
    }
}
