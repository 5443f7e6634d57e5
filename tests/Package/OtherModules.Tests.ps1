# The module in a PowerShell that holds other versions of its libraries.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    # Each step gives one line. The other libraries are used, and not just loaded, so that their native code is too.
    $steps = @{
        Import     = 'Import-Module $args[0]'
        OldSkia    = 'Add-Type -Path "$($args[1])/SkiaSharp.dll"; "$([SkiaSharp.SKBitmap]::new(3, 2).ByteCount) $([SkiaSharp.SkiaSharpVersion]::Native)"'
        OldMathNet = 'Add-Type -Path "$($args[1])/MathNet.Numerics.dll"; [MathNet.Numerics.Control].Assembly.GetName().Version.ToString(2)'
        OldExcel   = 'Add-Type -Path "$($args[1])/ExcelDataReader.dll"'
        Compute    = '$experiment = New-TwoScaleSystem -Equations "slow x", "fast y", "x'' = -x + y", "y'' = -20*y + 10*x", "noise x = 0.3, y = 6" |
            Invoke-ClosureExperiment -Duration 400 -SpinUp 5; $experiment.ResponseOperator.Covariance[0, 0]'
        Draw       = '$experiment | Export-ClosurePlot "$($args[2])/a.png" -Force; (Get-FileHash "$($args[2])/a.png").Hash'
        Sheet      = '(Import-Trajectory "$($args[2])/a.xlsx").SampleCount'
        Clashes    = '"$($warnings -like ''*MathNet*'')"'
    }

    function Invoke-Step([string[]] $Names) {
        $start = '$ErrorActionPreference = "Stop"; $WarningPreference = $ProgressPreference = "SilentlyContinue"; $warnings = [Collections.ArrayList]@()',
        '$PSDefaultParameterValues["*:WarningVariable"] = "+warnings"'
        $script = [scriptblock]::Create($start + $Names.ForEach{ $steps[$_] ?? $_ } -join "`n")
        Invoke-FreshPowerShell $script $ModuleManifest, "$RepositoryRoot/artifacts/other-libraries", $TestDrive
    }

    # A step that loads an empty library of a version that does not exist yet.
    function New-LaterLibrary([string] $Name) {
        $identity = [Reflection.AssemblyName]::GetAssemblyName((Join-Path (Split-Path $ModuleManifest) "$Name.dll"))
        $identity.Version = '99.0.0.0'
        $builder = [Reflection.Emit.PersistedAssemblyBuilder]::new($identity, [object].Assembly)
        $null = $builder.DefineDynamicModule($Name)
        $builder.Save("$TestDrive/$Name.dll")
        "`$null = [Reflection.Assembly]::LoadFrom('$TestDrive/$Name.dll')"
    }

    $workbook = [IO.Compression.ZipFile]::Open("$TestDrive/a.xlsx", 'Create')
    $main, $links = 'spreadsheetml/2006/main', 'officeDocument/2006/relationships' -replace '^', 'http://schemas.openxmlformats.org/'
    @{
        'xl/workbook.xml'            = "<workbook xmlns='$main' xmlns:r='$links'><sheets><sheet name='a' sheetId='1' r:id='a'/></sheets></workbook>"
        'xl/_rels/workbook.xml.rels' = "<Relationships xmlns='http://schemas.openxmlformats.org/package/2006/relationships'><Relationship Id='a' Type='$links/worksheet' Target='worksheets/a.xml'/></Relationships>"
        'xl/worksheets/a.xml'        = "<worksheet xmlns='$main'><sheetData><row><c t='str'><v>time</v></c><c t='str'><v>x</v></c></row>$((1..3).ForEach{ "<row><c><v>$_</v></c><c><v>$($_ * $_)</v></c></row>" })</sheetData></worksheet>"
    }.GetEnumerator().ForEach{
        $writer = [IO.StreamWriter]::new($workbook.CreateEntry($_.Key).Open())
        $writer.Write($_.Value)
        $writer.Dispose()
    }
    $workbook.Dispose()

    $number, $figure = Invoke-Step Import, Compute, Draw
}

Describe 'Beside another drawing library' {
    It 'draws the same figure after SkiaSharp 2.88' {
        Invoke-Step OldSkia, Import, Compute, Draw, OldSkia | Should -Be '24 88.1', $number, $figure, '24 88.1'
    }

    It 'lets SkiaSharp 2.88 load and work after it has drawn' {
        Invoke-Step Import, Compute, Draw, OldSkia, Draw | Should -Be $number, $figure, '24 88.1', $figure
    }

    It 'draws the same figure after later versions' {
        Invoke-Step (New-LaterLibrary SkiaSharp), (New-LaterLibrary ScottPlot), (New-LaterLibrary System.IO.Hashing), Import, Compute, Draw | Should -Be $number, $figure
    }
}

Describe 'Beside another ExcelDataReader' {
    It 'reads a workbook' {
        Invoke-Step OldExcel, Import, Sheet | Should -Be 3
    }
}

Describe 'Beside another MathNet' {
    It 'gives the same numbers with 4.15 loaded <When> the import, and names the clash' -ForEach @(
        @{ When = 'before'; Order = 'OldMathNet', 'Import' }
        @{ When = 'after'; Order = 'Import', 'OldMathNet' }
    ) {
        $lines = Invoke-Step ($Order + 'Compute', 'Draw', 'OldMathNet', 'Clashes')
        $lines[0..3] | Should -Be '4.15', $number, $figure, '4.15'
        $lines[4] | Should -BeLike '*holds MathNet.Numerics 4.15.0, from*other-libraries*'
    }

    It 'refuses a later major version that is loaded <When> the import' -ForEach @{ When = 'before' }, @{ When = 'after' } {
        $later = New-LaterLibrary MathNet.Numerics
        $order = $When -eq 'before' ? ($later, 'Import') : ('Import', $later, 'Compute')
        Invoke-Step (@('try {') + $order + '} catch { $_.Exception.ErrorId; "$_" }') | Join-String -Separator ' ' |
            Should -BeLike 'LibraryClash *holds MathNet.Numerics 99.0.0, from*needs version 5.0*'
    }
}

Describe 'Type names in scripts' {
    It 'resolve, in other runspaces and in C# too' {
        Invoke-Step Import, Compute, Draw, @'
$experiment -is [ClosureCore.Experiments.ClosureExperiment]
$experiment.ResponseOperator.Covariance -is [MathNet.Numerics.LinearAlgebra.Matrix[double]]
$experiment | ForEach-Object -Parallel { $_.System -is [ClosureCore.Systems.TwoScaleSystem] }
Add-Type 'public class Mine { public static bool Has(ClosureCore.Experiments.ClosureExperiment e) => e.System != null; }' -ReferencedAssemblies $experiment.GetType().Assembly.Location
[Mine]::Has($experiment)
'@ | Select-Object -Skip 2 | Should -Be (@('True') * 4)
    }

    It 'serve a script that loads only the core' {
        Invoke-Step OldSkia, @'
Add-Type -Path (Join-Path (Split-Path $args[0]) ClosureCore.dll)
[ClosureCore.Reports.Plots]::Save([object[]][ClosureCore.Simulation.Trajectory]::FromSamples([string[]]('x', 'y'), 0.5, [double[]](1..6)), "$($args[2])/core.png")
'@ | Out-Null
        "$TestDrive/core.png" | Should -Exist
    }
}
