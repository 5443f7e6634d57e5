# What the benchmark cases share.
$Benchmarks = $PSScriptRoot
$Manifest = Join-Path $Benchmarks '../artifacts/ClosureModule/ClosureModule.psd1'
$Scratch = (New-Item -ItemType Directory -Force -Path (Join-Path $Benchmarks '../artifacts/bench')).FullName

# The regime of baseline.c, in which every coupling term is at work.
$Coupling = 1, -0.8, -0.3, -0.3

# Runs each block once to warm it, then in turn, and gives each one's median. A block that gives a number has timed itself.
function Measure-Interleaved([Collections.IDictionary] $Blocks, [int] $Count = $Repeats) {
    $samples = @{}
    foreach ($round in 0..$Count) {
        foreach ($name in $Blocks.Keys) {
            [GC]::Collect()
            $watch = [Diagnostics.Stopwatch]::StartNew()
            $own = & $Blocks[$name]
            $seconds = ($own -is [double]) ? $own : $watch.Elapsed.TotalSeconds
            $own = $null
            if ($round) { $samples[$name] += @($seconds) }
        }
    }
    $medians = @{}
    foreach ($name in $samples.Keys) { $medians[$name] = @($samples[$name] | Sort-Object)[[math]::Floor($Count / 2)] }
    $medians
}

function New-Row([string] $Work, [double] $Measured, [Nullable[double]] $AtMost, [Nullable[double]] $AtLeast, [string] $Detail) {
    [pscustomobject]@{
        Work     = $Work
        Measured = [math]::Round($Measured, 2)
        Target   = ($null -ne $AtMost) ? "<= $AtMost" : ($null -ne $AtLeast) ? ">= $AtLeast" : ''
        Met      = ($null -ne $AtMost) ? $Measured -le $AtMost : ($null -ne $AtLeast) ? $Measured -ge $AtLeast : $null
        Detail   = $Detail
    }
}

# Compiles baseline.c, and gives a block that times it over ten million member-steps, shared among some copies that run at once.
function New-Baseline([int] $Cells = 20, [int] $CellSize = 4, [string[]] $Flags = @(), [int] $Copies = 1) {
    New-TimedProgram baseline ($Flags + "-DNX=$Cells", "-DJ=$CellSize") $Copies
}

# The same for any of the programs in this folder.
function New-TimedProgram([string] $Name, [string[]] $Flags, [int] $Copies = 1) {
    $program = Join-Path $Scratch "$Name$(-join $Flags)"
    cc -O3 -march=native @Flags -o $program (Join-Path $Benchmarks "$Name.c") -lm
    if ($LASTEXITCODE) { throw "$Name.c did not compile." }
    {
        $start = [Diagnostics.ProcessStartInfo]@{ FileName = $program; Arguments = "$(10000000 / $Copies)"; RedirectStandardOutput = $true; RedirectStandardError = $true }
        $running = (1..$Copies).ForEach{ [Diagnostics.Process]::Start($start) }
        ($running.ForEach{ [double]$_.StandardOutput.ReadToEnd() } | Measure-Object -Maximum).Maximum / 100 / $Copies
    }.GetNewClosure()
}

# Runs a block with some environment variables changed; a null value removes one.
function Use-Environment([hashtable] $Values, [scriptblock] $Block) {
    $before = @{}
    foreach ($name in $Values.Keys) {
        $before[$name] = [Environment]::GetEnvironmentVariable($name)
        Set-Item "env:$name" $Values[$name]
    }
    try { & $Block }
    finally { foreach ($name in $before.Keys) { Set-Item "env:$name" $before[$name] } }
}

# Runs a block in a new PowerShell that has these functions, and gives back what the block gives.
function Invoke-Fresh([scriptblock] $Block, [object[]] $Arguments = @()) {
    $file = Join-Path $Scratch 'fresh.ps1'
    Set-Content -LiteralPath $file -Value @"
`$ErrorActionPreference = 'Stop'
`$ProgressPreference = `$WarningPreference = 'SilentlyContinue'
. `$args[0]
`$Repeats = [int]`$args[1]
`$rest = @(`$args | Select-Object -Skip 2)
& { $Block } @rest | ConvertTo-Json -AsArray
"@
    dotnet (Join-Path $PSHOME 'pwsh.dll') -NoProfile -NonInteractive -File $file (Join-Path $Benchmarks 'Common.ps1') $Repeats @Arguments | ConvertFrom-Json
    if ($LASTEXITCODE) { throw 'A benchmark process failed.' }
}

function Get-PeakMegabytes { [Diagnostics.Process]::GetCurrentProcess().PeakWorkingSet64 / 1e6 }

# Runs the program that measures what a script cannot reach.
function Invoke-Probe([string[]] $Arguments) {
    dotnet run --project (Join-Path $Benchmarks 'Probes') --configuration Release --verbosity quiet -- @Arguments
    if ($LASTEXITCODE) { throw 'A probe failed.' }
}
