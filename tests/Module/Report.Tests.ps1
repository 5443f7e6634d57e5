BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../SweepSetup.ps1"
    . "$PSScriptRoot/../ReportSetup.ps1"

    function Get-Number($Comparisons) { ConvertTo-Text ($Comparisons | Select-Object Model, Variable, Pdf, *correlation, { $_.NoiseFloor.Pdf }) }

    $experiment = $Pair | Invoke-ClosureExperiment @Short
    $rows = $Pair | Invoke-ClosureSweep -Grid @{ k = 1, 2, -30; g = 5, 10 } @Short
}

Describe 'The report of an experiment' -Tag Platform {
    It 'has its parts, its numbers and nothing from the network' {
        $page = Get-Report $experiment
        Get-Part $page '<h2[^>]*>(.*?)</h2>' | Where-Object { $_ -ne 'Warnings' } | Should -Be 'Verdict', 'Equations', 'Evidence', 'Statistics', 'Closures', 'Reproduce', 'Cite'
        Get-Part $page '<svg[^>]*>\s*<title>(.*?)</title>' | Select-Object -First 8 |
            Should -Be 'Errors against the floor', 'Probability density', 'Autocorrelation', 'Cross-correlation', 'Energy correlation', 'Closure term', 'Noise', 'Memory'
        $shown = Get-Part $page '<span>ZeroOrder</span></td><td>.*?</td><td class="n"><span[^>]*>(.*?)</span>'
        [Math]::Abs([double]$shown / $experiment.Comparisons[1].Pdf - 1) | Should -BeLessThan 0.005
        Get-Part $page '(?:href|src)="([^"]*)' | Where-Object { $_ -notmatch '^(#|data:)' } | Should -BeNullOrEmpty
    }

    It 'states each verdict and term, and cites only what it used' {
        $page = Get-Report $experiment
        $words = @{ Differs = 'differs? from'; Consistent = '(is|are) consistent'; TooShort = 'needs? longer' }
        foreach ($row in $experiment.Comparisons) { Get-Part $page '"lead">(.*?)</p>' | Should -Match "^[^.]*$($row.Model)[^;]* $($words["$($row.Verdict)"])" }
        Get-Part $page '"closure term"><code>(.*?)</code>' | Should -Be $experiment.ReducedModels.ClosureTerm.Trim()
        Get-Part $page '>Cite</h2>(.*)' | Should -Match 'arXiv:1203.4252</span></td><td><span>Fdt, ZeroOrder and'
        $page | Should -Not -Match 'Wilks'
    }

    It 'reproduces <Name>' -ForEach @(
        @{ Name = 'defaults from a pilot run'; System = { $Pair }; Settings = @{ Duration = 1000 / 3 } }
        @{ Name = 'a built-in system'; System = { New-TwoScaleSystem Lorenz96 -Parameter @{ K = 4; J = 4; F = 61 / 3 } }; Settings = @{ Duration = 80; SpinUp = 1; MaxLag = 1; Closure = 'Polynomial'; Noise = 'None', 'AR1' } }
        @{
            Name     = 'a forcing'
            System   = { $Pair }
            Settings = @{ Closure = 'Polynomial'; Degree = 1; SampleInterval = 0.1; MaxLag = 1 }
        }
        @{
            Name     = 'ranges'
            System   = { $Pair }
            Settings = @{ Closure = 'Regression', 'Regression+White'; Degree = 1; Over = @{ k = 0.5, 1.5 }; Duration = 160; SampleInterval = 0.1; MaxLag = 1 }
        }
        @{
            Name     = 'every setting, and parameters that differ only in case'
            System   = { $values = [hashtable]::new(); $values['k'] = 1.5; $values['K'] = -1e-5; New-TwoScaleSystem -Equations "parameter K = 0`n$($PairEquations -replace 'g\*x', 'g*x + K')" -Parameter $values }
            Settings = @{
                Closure = 'Fdt', 'ZeroOrder', 'Polynomial'; Noise = 'White'; Degree = 1; MaxTerms = 2; FiniteDifference = $true; Calibrate = $true; Duration = 200; Members = 4; TimeStep = 0.01; Scheme = 'Exponential'; Precision = 'Single'; SampleInterval = 0.05; Seed = -7
                SpinUp = 2; InitialState = 0.1, -0.2; CorrelationWindow = 0.4; MaxLag = 1; Bins = 12; Range = -2, 2; Center = $false; Norm = 'Rms'; Tolerance = 0.3
            }
        }
    ) {
        if ($Name -like 'every setting*') {
            $others = 'Equations', 'Forcing', 'Over', 'InputObject', 'ThreadCount' + [Management.Automation.Cmdlet]::CommonParameters
            (Get-Command Invoke-ClosureExperiment).Parameters.Keys.Where{ $_ -notin $others -and $_ -notin $Settings.Keys } | Should -BeNullOrEmpty
        }
        if ($Name -eq 'a forcing') { $Settings.Forcing = Import-Trajectory (New-Item "$TestDrive/ramp.csv" -Value "t,k`n0,0.8`n20,1.2`n").FullName }
        $original = & $System | Invoke-ClosureExperiment @Settings -WarningAction Ignore
        Get-Number (Invoke-Reproduction (Get-Report $original)) | Should -BeExactly (Get-Number $original.Comparisons)
    }

    It 'keeps <Kind> from users as text, in the page and in the script' -ForEach @(
        @{ Kind = 'quotes'; Text = "<b id=x>'; throw 1; `u{2019}; throw 2 `"`$(throw 3)" }
        @{ Kind = 'ends of here-strings'; Text = "a`n'@; throw 1`n`u{2019}@; throw 2 <b id=x>" }
        @{ Kind = 'hidden characters'; Text = "<b id=x>`r`0`u{202E}`$(throw 1)`"`u{201C}``n" }
    ) {
        $system = New-TwoScaleSystem -Name $Text -Equations "# </code><b id=x> '@ `$(throw 4)`r`n$PairEquations"
        $page = Get-Report ($system | Invoke-ClosureExperiment @Short -Closure ZeroOrder) -Title '</title><b id=x>'
        $page | Should -Not -Match '<b id=x>'
        [string]::Equals((Invoke-Reproduction $page).ReferenceStatistics.System.Name, $Text) | Should -BeTrue
    }

    It 'warns, in the page too, of letters that its figures cannot set' {
        $model = New-ReducedModel -Name "`u{6A21}" -Equations "slow x; x' = -x; noise x = 1"
        $model | Measure-LyapunovSpectrum -Duration 40 3>$null | Export-ClosureReport "$TestDrive/letters.html" -WarningVariable warnings -WarningAction SilentlyContinue
        "$warnings" | Should -BeLike "*cannot set '`u{6A21}'*"
        Get-Part (Get-Content "$TestDrive/letters.html" -Raw) '"note">(.*?)</p>' | Should -Contain "$warnings"
    }

    It 'shows a closure that failed' {
        $system = New-TwoScaleSystem -Equations ($PairEquations -replace '\+ y', '+ tanh(y)')
        $done = $system | Invoke-ClosureExperiment @Short -Closure Fdt, Polynomial -Degree 1 -ErrorAction SilentlyContinue
        Get-Part (Get-Report $done) '<b>Fdt failed.</b> (.*?)</p>' | Should -Be $done.Failures[0].Error.Message
    }

    It 'gives measures of dynamics their sections, with the experiment or alone' {
        $model = $experiment.ReducedModels[0]
        $measures = @(
            $model | Measure-LyapunovSpectrum -Duration 200
            $model | Measure-ForecastSkill -Reference $experiment.FullRun -MaxLead 1 -Starts 32
            $model | Measure-ForcingResponse @{ k = 1.2 } -Duration 400
        ) 3>$null
        $sections = 'Lyapunov spectra,Forecast skill,Response to forcing'
        $page = Get-Report ($measures + $experiment)
        $spectrum, $skill, $response = (Invoke-Reproduction $page)[-3..-1]
        $spectrum.Exponents, $skill.Crps, $response.ReferenceShift.Variance, $response.ModelShift.Variance |
            Should -Be $measures[0].Exponents, $measures[1].Crps, $measures[2].ReferenceShift.Variance, $measures[2].ModelShift.Variance
        (Get-Part $page '<h2[^>]*>(.*?)</h2>') -join ',' | Should -BeLike "Verdict,Equations,*$sections,Reproduce,Cite"
        $page = Get-Report $measures
        (Get-Part $page '<h2[^>]*>(.*?)</h2>') -join ',' | Should -BeLike "Verdict,Equations,*$sections,Reproduce,Cite"
        Get-Part $page '"lead">(.*?)</p>' | Should -BeLike 'Fdt needs longer runs for a verdict on its response to k. Fdt forecasts x usefully to * Fdt has a largest Lyapunov exponent of -*'
    }
}

Describe 'The report of a sweep' {
    It 'lists every row, counts the failures, and reproduces the rows' {
        $page = Get-Report $rows
        @(Get-Part $page '(<tr><td class="n" data-value)').Count | Should -Be 12
        Get-Part $page '"lead">(.*?)</p>' | Should -BeLike 'Of 6 cases, Fdt * in *; ZeroOrder * in *of the 16 comparisons*2 cases failed*'
        ConvertTo-Text (Invoke-Reproduction $page) | Should -BeExactly (ConvertTo-Text $rows)
    }

    It 'reproduces a sweep of several systems' {
        $systems = @(@{ k = 2 }, @{ g = 5 } | New-TwoScaleSystem -Name Pair -Equations $PairEquations; New-TwoScaleSystem -Name Other -Equations $PairEquations)
        $original = $systems | Invoke-ClosureSweep @Short -Closure ZeroOrder -Seed 5
        ConvertTo-Text (Invoke-Reproduction (Get-Report $original)) | Should -BeExactly (ConvertTo-Text $original)
    }

    It 'draws heat maps over two parameters and curves over one' {
        Get-Part (Get-Report $rows) '<svg[^>]*>\s*<title>(.*?)</title>' | Should -Be (('Fdt', 'ZeroOrder') * 4)
        Get-Part (Get-Report $rows.Where{ $_.g -eq 5 }) '<svg[^>]*>\s*<title>(.*?)</title>' | Should -Be 'Probability density', 'Autocorrelation', 'Cross-correlation', 'Energy correlation'
        Get-Report $rows.Where{ $_.Status -eq 'Failed' } | Should -Not -Match '<svg'
    }

    It 'is the same, but for the equations and the script, from rows that went through <Name>' -ForEach @(
        @{ Name = 'CSV with decimal commas'; Trip = { ($rows | ConvertTo-Csv) -replace '"(\d+)\.(\d+)"', '"$1,$2"' | ConvertFrom-Csv } }
        @{ Name = 'JSON'; Trip = { $rows | ConvertTo-Json | ConvertFrom-Json } }
        @{ Name = 'CLIXML'; Trip = { $rows | ConvertTo-CliXml | ConvertFrom-CliXml } }
    ) {
        $script = '(?s)<nav>.*?</nav>|<h2[^>]*>Equations.*?(?=<h2)| id="s\d+"|>Reproduce</h2>.*'
        (Get-Report (& $Trip)) -replace $script | Should -BeExactly ((Get-Report $rows) -replace $script)
    }
}

Describe 'Export-ClosureReport' {
    It 'refuses <Id>' -ForEach @(
        @{ Id = 'MixedResults'; Results = { $experiment, $experiment } }
        @{ Id = 'MixedResults'; Results = { $experiment, $rows[0] } }
        @{ Id = 'MixedResults'; Results = { $rows[0]; $Pair | Invoke-ClosureSweep @Short -Norm Rms } }
        @{ Id = 'WrongInputType'; Results = { $rows | Select-Object k, Pdf } }
        @{ Id = 'InvalidRow'; Results = { $rows[0] | Select-Object *, @{ Name = 'Pdf'; Expression = { 'NaN' } } -ExcludeProperty Pdf } }
    ) {
        { Get-Report (& $Results) } | Should -Throw -ErrorId "$Id,*"
    }

    It 'refuses a file that would not open as a page' {
        { $experiment | Export-ClosureReport "$TestDrive/report.pdf" } | Should -Throw -ErrorId 'UnknownFormat,*'
    }
}
