BeforeAll { . "$PSScriptRoot/../Setup.ps1" }

Describe 'The public surface' {
    It 'is the one on record' {
        $actual = & "$RepositoryRoot/build/Get-PublicSurface.ps1" (Split-Path $ModuleManifest)
        $recorded = Get-Content -LiteralPath "$RepositoryRoot/tests/PublicSurface.txt"
        $changes = Compare-Object $recorded $actual -CaseSensitive | ForEach-Object { "`n$($_.SideIndicator -eq '<=' ? 'lost' : 'new '): $($_.InputObject)" }
        if ($changes) { throw "The public surface has changed. If that is meant, record it with ./build.sh surface.$(-join $changes)" }
    }
}
