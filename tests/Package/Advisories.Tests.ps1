# A feed on loopback publishes an advisory against MathNet, for a copy of the project files.
BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'A new advisory' {
    It 'of each severity fails the task audit, which CI runs, and only warns in a build' {
        Skip-UnderWine 'Wine has no .NET SDK'
        $copy = Join-Path $TestDrive copy
        foreach ($file in git -C $RepositoryRoot ls-files '*.sln' '*.csproj' 'Directory.Build.*' 'build.ps1' 'build/*.ps1') {
            Copy-Item -LiteralPath (Join-Path $RepositoryRoot $file) ([IO.Directory]::CreateDirectory((Split-Path "$copy/$file")).FullName)
        }

        $probe = [Net.Sockets.TcpListener]::new([ipaddress]::Loopback, 0)
        $probe.Start()
        $feed = "http://127.0.0.1:$($probe.LocalEndpoint.Port)"
        $probe.Stop()
        $pages = @{
            '/index.json' = @{ version = '3.0.0'; resources = , @{ '@id' = "$feed/list.json"; '@type' = 'VulnerabilityInfo/6.7.0' } }
            '/list.json'  = , @{ '@name' = 'base'; '@id' = "$feed/base.json"; '@updated' = '2020-01-01T00:00:00Z' }
            '/base.json'  = @{ 'mathnet.numerics' = (0..3).ForEach{ @{ severity = $_; url = "https://example.invalid/$_"; versions = '[1.0.0, )' } } }
        }
        Set-Content "$copy/nuget.config" "<configuration><auditSources><clear /><add key='test' value='$feed/index.json' allowInsecureConnections='true' /></auditSources></configuration>"
        $listener = [Net.HttpListener]::new()
        $listener.Prefixes.Add("$feed/")
        $listener.Start()
        $server = Start-ThreadJob {
            while ($call = ($using:listener).GetContext()) {
                $call.Response.Close([Text.Encoding]::UTF8.GetBytes((ConvertTo-Json ($using:pages)[$call.Request.Url.AbsolutePath] -Depth 5)), $true)
            }
        }
        $saved, $env:NUGET_HTTP_CACHE_PATH = $env:NUGET_HTTP_CACHE_PATH, "$TestDrive/cache"
        try {
            $build = dotnet restore "$copy/ClosureModule.sln" --tl:off 2>&1
            $LASTEXITCODE | Should -Be 0 -Because "$build"
            $audit = & $PowerShellProgram @PowerShellArguments -File "$copy/build.ps1" audit 2>&1
            $LASTEXITCODE | Should -Be 1
        }
        finally {
            $env:NUGET_HTTP_CACHE_PATH = $saved
            $listener.Close()
            $server | Remove-Job -Force
        }
        foreach ($code in 1901..1904) {
            "$build" | Should -Match "warning NU$code"
            "$audit" | Should -Match "error NU$code"
        }
        Get-Content "$RepositoryRoot/.ci/run" | Select-String 'build\.sh audit' | Should -Not -BeNullOrEmpty
    }
}
