# Gathers the licences of everything that the module redistributes, from the restored packages themselves.
[CmdletBinding()]
param([string] $Assets, [string] $Path)

$restored = Get-Content -LiteralPath $Assets -Raw | ConvertFrom-Json -AsHashtable
$libraries = @($restored.targets.Values)[0]
$rule = '=' * 78
$texts = [ordered]@{}

function Add-Text([string] $Text, [string] $Owner) {
    $key = $Text.ReplaceLineEndings("`n").Trim()
    $texts[$key] = @($texts[$key]) + $Owner | Where-Object { $_ }
}

$list = foreach ($name in $libraries.Keys | Sort-Object) {
    $library = $libraries[$name]
    $shipped = 'runtime', 'runtimeTargets' | ForEach-Object { $library[$_] } | Where-Object { $_ } | ForEach-Object Keys |
        Where-Object { [IO.Directory]::GetFiles((Split-Path $Path), "*$(Split-Path $_ -Leaf)", 'AllDirectories') }
    if ($library.type -ne 'package' -or -not $shipped) { continue }

    $folder = $restored.packageFolders.Keys.ForEach{ Join-Path $_ $restored.libraries[$name].path }.Where({ Test-Path -LiteralPath $_ }, 'First')
    $metadata = ([xml](Get-ChildItem -LiteralPath $folder -Filter *.nuspec | Get-Content -Raw)).package.metadata
    $field = { param([string] $Element) $metadata[$Element] ? $metadata[$Element].InnerText : $null }
    $licence = (& $field 'license') ?? (& $field 'licenseUrl')
    $title = $name.Replace('/', ' ')
    "$title ($licence), $((& $field 'copyright') ?? (& $field 'authors'))"

    $files = Get-ChildItem -LiteralPath $folder -Recurse -Depth 1 -File | Where-Object Name -Match 'licen[sc]e|notice'
    foreach ($file in $files) { Add-Text ([IO.File]::ReadAllText($file.FullName)) $title }
    if (-not $files -and $licence -eq 'MIT') { Add-Text ([IO.File]::ReadAllText((Join-Path $PSScriptRoot 'third-party/MIT.txt'))) $title }
    elseif (-not $files) { Write-Warning "$title carries no licence text, so the notices only name its licence." }
}
Add-Text ([IO.File]::ReadAllText((Join-Path $Root 'src/ClosureAdapters/Drawing/DejaVuSans.LICENSE.txt'))) 'The DejaVu Sans font, embedded in ClosureAdapters.dll'

$sections = $texts.Keys.ForEach{ "$rule`n$($texts[$_] -join "`n")`n$rule`n`n$_`n" }
Set-Content -LiteralPath $Path -Value (@("ClosureModule includes the DejaVu Sans font and these libraries. Their terms follow.`n") + $list + '' + $sections)
