# What the tests of reports share. Dot-source it after Setup.ps1.

function Get-Report($Results) {
    $path = Join-Path $TestDrive "$(New-Guid).html"
    $Results | Export-ClosureReport $path @args -ErrorAction Stop
    Get-Content $path -Raw
}

function Get-Part($Page, $Pattern) { [regex]::Matches($Page, "(?s)$Pattern").ForEach{ [Net.WebUtility]::HtmlDecode($_.Groups[1].Value) } }

function Invoke-Reproduction($Page) { & ([scriptblock]::Create((Get-Part $Page '<pre[^>]*"script"><code>(.*?)</code>') -join "`n")) 3>$null }
