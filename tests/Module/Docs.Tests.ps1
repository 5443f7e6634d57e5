BeforeDiscovery {
    $pages = @(Get-Item "$PSScriptRoot/../../README.md") + (Get-ChildItem "$PSScriptRoot/../../docs" -Filter *.md) | ForEach-Object { @{ Name = $_.Name; Path = $_.FullName } }
}

BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    function Get-CodeBlock($Path) { [regex]::Matches((Get-Content -LiteralPath $Path -Raw), '(?ms)^```powershell\r?\n(.*?)^```').ForEach{ $_.Groups[1].Value } }

    function Get-Anchor($Path) { (Get-Content -LiteralPath $Path) -match '^#+ ' -replace '^#+ ' -replace '[^\w -]' -replace ' ', '-' }
}

Describe '<Name>' -ForEach $pages {
    It 'links only to files and headings that exist' {
        $links = [regex]::Matches((Get-Content -LiteralPath $Path -Raw), '\]\((?!http)([^)#]*)#?([^)]*)\)')
        $broken = $links.Where{
            $target = $_.Groups[1].Value ? (Join-Path (Split-Path $Path) $_.Groups[1].Value) : $Path
            -not (Test-Path -LiteralPath $target) -or ($_.Groups[2].Value -and $_.Groups[2].Value -notin (Get-Anchor $target))
        }
        $broken.ForEach{ $_.Value } | Should -BeNullOrEmpty
    }

    It 'gives our cmdlets only parameters that they have' {
        $ours = (Get-Module ClosureModule).ExportedCmdlets
        $unknown = foreach ($code in Get-CodeBlock $Path) {
            [scriptblock]::Create($code).Ast.FindAll({ $args[0] -is [Management.Automation.Language.CommandParameterAst] }, $true).Where{
                $cmdlet = $ours["$($_.Parent.GetCommandName())"]
                $cmdlet -and -not $cmdlet.Parameters.ContainsKey($_.ParameterName)
            }
        }
        $unknown | Should -BeNullOrEmpty
    }
}

Describe 'The guide to plots' {
    It 'runs from top to bottom without a warning, and writes each file that it names' {
        $code = (Get-CodeBlock "$RepositoryRoot/docs/plots.md") -join "`n"
        Push-Location (New-Item -ItemType Directory "$TestDrive/plots")
        try {
            $ErrorActionPreference = 'Stop'
            $PSDefaultParameterValues = @{ 'Export-ClosurePlot:WarningAction' = 'Stop' }
            $null = . ([scriptblock]::Create($code)) 3>$null
        }
        finally { Pop-Location }

        $named = [regex]::Matches($code, 'Export-Closure\w+ (\S+)').ForEach{ $_.Groups[1].Value }
        $named.Count | Should -BeGreaterThan 10
        (Get-ChildItem "$TestDrive/plots").Name | Sort-Object | Should -Be ($named | Sort-Object)
    }
}

Describe 'The tutorial' {
    It 'runs from top to bottom, and finds what it says' {
        Push-Location $TestDrive
        try {
            $ErrorActionPreference = 'Stop'
            $output = . ([scriptblock]::Create((Get-CodeBlock "$RepositoryRoot/docs/tutorial.md") -join "`n")) 3>$null 4>$null
        }
        finally { Pop-Location }

        (Get-ChildItem $TestDrive).Extension | Sort-Object | Should -Be '.eqs', '.f90', '.html', '.nc', '.png'
        $atRest, $noisy = $output.Where{ $_ -is [ClosureCore.Statistics.StatisticsComparison] }[0, 1]
        $atRest.Pdf | Should -BeGreaterThan 1
        $noisy.Pdf | Should -BeLessThan (0.05 + 3 * $noisy.NoiseFloor.Pdf)
        $damping = 1 + 0.2 * $full.SlowMean
        foreach ($entry in (0, 0, 1), (0, 1, 0), (1, 0, (0.5 / $damping)), (1, 1, (1 / $damping))) {
            $i, $j, $exact = $entry
            [Math]::Abs($operator.ForcingToMean[$i, $j] - $exact) | Should -BeLessThan (4 * $operator.StandardError.ForcingToMean[$i, $j])
        }
    }
}
