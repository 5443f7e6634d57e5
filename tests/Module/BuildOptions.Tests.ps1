BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    Copy-Item -LiteralPath "$RepositoryRoot/build.ps1", "$RepositoryRoot/build" $TestDrive -Recurse

    # Runs a task in a copy of the build scripts, up to its first call of dotnet, and gives its warnings and that call.
    function Get-FirstCall([string] $Words) {
        $shell = [powershell]::Create().AddScript(@"
[Console]::SetError([IO.TextWriter]::Null)
`$global:call = `$null
function dotnet { `$global:call ??= "`$(`$args | ForEach-Object { `$_ })"; throw 'Stopped.' }
& '$TestDrive/build.ps1' $Words 3>&1 | ForEach-Object Message
`$global:call
"@)
        $errors = [Console]::Error
        try { $shell.Invoke() }
        finally { $shell.Dispose(); [Console]::SetError($errors) }
    }
}

Describe 'The build' -Tag Platform {
    It 'hands -Mkl on from the task <_>' -ForEach 'build', 'test', 'test -Only Xunit', 'demo', 'package', 'install', 'test-package', 'bench' {
        Get-FirstCall "$_ -Mkl" | Should -BeLike '*UseMkl=True*'
        Get-FirstCall $_ | Should -BeLike '*UseMkl=False*'
    }

    It 'warns when it drops MKL' {
        $null = New-Item "$TestDrive/artifacts/ClosureModule/MathNet.Numerics.Providers.MKL.dll" -Force
        @(Get-FirstCall demo)[0] | Should -BeLike '*last built with MKL*'
    }
}
