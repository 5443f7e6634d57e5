# What the tests of sweeps and reports share. Dot-source it after Setup.ps1.

$PairEquations = @'
parameter k = 1, g = 10
slow x
fast y
x' = -k*x + y
y' = -20*y + g*x
noise x = 0.3
noise y = 6
'@
$Pair = New-TwoScaleSystem -Name Pair -Equations $PairEquations
$Short = @{ Duration = 400; SpinUp = 5; WarningAction = 'SilentlyContinue' }

# Every digit of every column.
function ConvertTo-Text($Rows) { ($Rows | ConvertTo-Csv) -join "`n" }

# A file that is written again gets a new time.
function Get-StoredCase($Folder) {
    Get-ChildItem -LiteralPath (Join-Path $Folder cases) -Filter *.json -ErrorAction Ignore | ForEach-Object { "$($_.Name) $($_.LastWriteTimeUtc.Ticks)" }
}

function Wait-Until([scriptblock] $Condition, $Seconds = 120) {
    $clock = [Diagnostics.Stopwatch]::StartNew()
    while (-not ($met = & $Condition)) {
        if ($clock.Elapsed.TotalSeconds -gt $Seconds) { throw "Gave up waiting for $Condition" }
        Start-Sleep -Milliseconds 20
    }
    $met
}
