BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    Push-Location $TestDrive
    $Lines = 'parameter rate = 2, N = 3', 'slow x', 'fast y[N]', '', "x' = -rate*x", "y[i]' = x - i*y[i]"
    $Lines | Set-Content a.eqs
    $Lines | Set-Content -LiteralPath 'b[1].eqs' -Encoding unicode
    'slow x; fast y', "x' = z" | Set-Content broken.eqs
}

AfterAll { Pop-Location }

Describe 'New-TwoScaleSystem' -Tag Platform {
    It 'makes the model of the paper by default, with -Coupling as a, b, c and d' {
        $system = New-TwoScaleSystem -Coupling 1, -0.8, 0.3, -0.2
        $system.Name, $system.SlowCount, $system.FastCount | Should -Be 'RescaledLorenz96', 20, 80
        'a', 'b', 'c', 'd' | ForEach-Object { $system.Parameters[$_] } | Should -Be 1, -0.8, 0.3, -0.2
    }

    It 'makes a system from each row, keeps defaults for empty cells, and goes on past a bad row' {
        'K,f', '4,8', '5,"8,5"', '3,9', '6,' | Set-Content rows.csv
        $systems = Import-Csv rows.csv | New-TwoScaleSystem Lorenz96 -Parameter @{ J = 2 } -ErrorVariable problems -ErrorAction SilentlyContinue
        $systems.ForEach{ "$($_.SlowCount) $($_.FastCount) $($_.Parameters['F'])" } | Should -Be '4 8 8', '6 12 20'
        $problems.ForEach{ $_.FullyQualifiedErrorId.Split(',')[0] } | Should -Be 'NotANumber', 'InvalidSetting'
        $problems.TargetObject.K | Should -Be '5', '3'
    }

    It 'reads equations from <Way>' -ForEach @(
        @{ Way = 'lines'; Name = 'Mine'; Command = { New-TwoScaleSystem Mine -Equations $Lines -Parameter @{ n = 5 } } }
        @{ Way = 'a relative path'; Name = 'a'; Command = { New-TwoScaleSystem -Path a.eqs -Parameter @{ N = '5' } } }
        @{ Way = 'a literal path in UTF-16'; Name = 'b[1]'; Command = { New-TwoScaleSystem -LiteralPath 'b[1].eqs' -Parameter @{ N = 5 } } }
        @{ Way = 'a piped file'; Name = 'a'; Command = { Get-Item a.eqs | New-TwoScaleSystem -Parameter @{ N = 5 } } }
        @{ Way = 'a path and a piped hashtable'; Name = 'a'; Command = { @{ N = 5 } | New-TwoScaleSystem -Path a.eqs } }
    ) {
        $system = & $Command
        $system.Name, $system.FastCount | Should -Be $Name, 5
    }

    It 'goes on past a broken file among wildcard matches, and points at the mistake' {
        (New-TwoScaleSystem -Path *.eqs -ErrorVariable problems -ErrorAction SilentlyContinue).Name | Should -Be 'a', 'b[1]'
        $problems[0].CategoryInfo.Category | Should -Be 'ParserError'
        $problems[0].Exception.Message | Should -BeLike '*broken.eqs:2:6: *^'
    }

    It 'refuses with <Id> in the category <Category>' -ForEach @(
        @{ Id = 'UnknownParameter'; Category = 'InvalidArgument'; Command = { New-TwoScaleSystem -Parameter @{ epsilom = 1 } } }
        @{ Id = 'DuplicateParameter'; Category = 'InvalidArgument'; Command = { New-TwoScaleSystem -Coupling 1, 0, 0, 0 -Parameter @{ A = 2 } } }
        @{ Id = 'InvalidSetting'; Category = 'InvalidArgument'; Command = { New-TwoScaleSystem -Coupling 1, 0 } }
        @{ Id = 'NotANumber'; Category = 'InvalidArgument'; Command = { New-TwoScaleSystem -Parameter @{ a = $null } } }
        @{ Id = 'WrongInputType'; Category = 'InvalidArgument'; Command = { 'slow x' | New-TwoScaleSystem } }
        @{ Id = 'FileNotFound'; Category = 'ResourceUnavailable'; Command = { New-TwoScaleSystem -Path absent.eqs } }
        @{ Id = 'MissingVariables'; Category = 'ParserError'; Command = { New-TwoScaleSystem -Equations '' } }
        @{ Id = 'EquationsTooLarge'; Category = 'LimitsExceeded'; Command = { New-TwoScaleSystem -Path a.eqs -Parameter @{ N = 1e6 } } }
    ) {
        $ErrorActionPreference = 'Stop'
        ($Command | Should -Throw -ErrorId "$Id,*" -PassThru).CategoryInfo.Category | Should -Be $Category
    }

    It 'calls a parameter empty when the command for it gave nothing' {
        $ErrorActionPreference = 'Stop'
        { New-TwoScaleSystem -Parameter @{ a = & { } } } | Should -Throw '*a is empty*'
    }

    It 'completes <Line>' -ForEach @(
        @{ Line = 'New-TwoScaleSystem Lorenz9'; Expected = 'Lorenz96' }
        @{ Line = 'New-TwoScaleSystem -Parameter eps'; Expected = '@{ epsilon = 0.01 }' }
        @{ Line = 'New-TwoScaleSystem -Name Lorenz96 -Parameter K'; Expected = '@{ K = 8 }' }
        @{ Line = 'New-TwoScaleSystem -Path a.eqs -Parameter ra'; Expected = '@{ rate = 2 }' }
    ) {
        (TabExpansion2 $Line $Line.Length).CompletionMatches.CompletionText | Should -Be $Expected
    }
}

Describe 'Get-Tendency' {
    It 'gives one array for each system' {
        $tendencies = @{ rate = 2 }, @{ rate = 3 } | New-TwoScaleSystem -Path a.eqs | Get-Tendency -State 5, 1, 2, 3
        , $tendencies[0] | Should -BeOfType [double[]]
        $tendencies.ForEach{ $_ -join ' ' } | Should -Be '-10 4 1 -4', '-15 4 1 -4'
    }

    It 'refuses with <Id>' -ForEach @(
        @{ Id = 'InvalidState'; Arguments = @{ State = 1, 2, 3 } }
        @{ Id = 'InvalidState'; Arguments = @{ State = 1, [double]::NaN } }
        @{ Id = 'TendencyNotFinite'; Arguments = @{ State = -1, 0 } }
        @{ Id = 'WrongInputType'; Arguments = @{ State = 1, 0; ClosureOnly = $true } }
    ) {
        { New-TwoScaleSystem -Equations "slow x; fast y; x' = log(x); y' = 0" | Get-Tendency @Arguments -ErrorAction Stop } | Should -Throw -ErrorId "$Id,*"
    }
}

Describe '-Slow' {
    BeforeAll { '1 0 1 -0.1', '1 0 2 0.1', '2 0 3 10', '3 0 2 -10', '3 0 0 1' | Set-Content "$TestDrive/tensor.txt" }

    It 'splits a tensor, and suggests a split when it is left out' {
        (New-TwoScaleSystem -Path "$TestDrive/tensor.txt" -Slow 'x[1]').FastNames | Should -Be 'x[2]', 'x[3]'
        { New-TwoScaleSystem -Path "$TestDrive/tensor.txt" -ErrorAction Stop } | Should -Throw '*suggests -Slow*'
    }

    It 'lets a sweep compare the splits of one system' {
        $system = New-TwoScaleSystem -Equations "slow u[1..1]; fast u[2..3]; u[i]' = -i^2*u[i] + 0.5*u[i+1]; noise u[i] = 1"
        $splits = 1, 2 | ForEach-Object { $system | New-TwoScaleSystem -Slow "u[1..$_]" -Name "Modes$_" }
        $rows = $splits | Invoke-ClosureSweep -Closure ZeroOrder -Duration 400 -Path "$TestDrive/splits" 3>$null
        $rows.ForEach{ "$($_.System) $($_.Variable)" } | Should -Be 'Modes1 u[1]', 'Modes2 u[1]', 'Modes2 u[2]'
    }

    It 'keeps the measured parameters of a built-in system' {
        $whole = New-TwoScaleSystem -Parameter @{ Nx = 8; J = 2 }
        $split = New-TwoScaleSystem -Parameter @{ Nx = 8; J = 2 } -Slow x, 'y[1,*]'
        $split.SlowCount | Should -Be 10
        $split.Parameters.stdY | Should -Be $whole.Parameters.stdY
    }
}
