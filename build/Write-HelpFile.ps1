# Writes MAML help for every cmdlet from reflection and /// comments. docs/contributing.md says which comment goes where.
using namespace System.Management.Automation
[CmdletBinding()]
param([type[]] $Types, [string[]] $CommentFiles, [string] $Path)

. (Join-Path $PSScriptRoot 'DocComments.ps1')
$Comments = [Collections.Generic.Dictionary[string, Xml.XmlElement]]::new()
foreach ($file in $CommentFiles) {
    $document = [xml]::new()
    $document.PreserveWhitespace = $true
    $document.LoadXml([IO.File]::ReadAllText($file))
    foreach ($member in $document.SelectNodes('//member')) { $Comments[$member.GetAttribute('name').Substring(2)] = $member }
}

function ConvertTo-Element([string] $Name, [string[]] $Text) {
    foreach ($item in $Text) { "<$Name>$([Security.SecurityElement]::Escape($item))</$Name>" }
}

function Get-Summary([Reflection.MemberInfo] $Member) { ConvertTo-Paragraph (Get-Comment $Member)['summary'] }

function ConvertTo-Description([string[]] $Paragraphs) { "<maml:description>$(ConvertTo-Element 'maml:para' $Paragraphs)</maml:description>" }

function ConvertTo-TypeElement([string] $Name) { "<dev:type>$(ConvertTo-Element 'maml:name' $Name)</dev:type>" }

# $Uses holds the parameter once for each set that is described: one set in the syntax, all of them in the list of parameters.
function ConvertTo-Parameter([object] $Cmdlet, [CommandParameterInfo[]] $Uses, [bool] $Required, [switch] $Syntax) {
    $parameter = $Uses[0]
    $type = [Nullable]::GetUnderlyingType($parameter.ParameterType) ?? $parameter.ParameterType
    $item = $type.IsArray ? $type.GetElementType() : $type
    $property = $Cmdlet.GetType().GetProperty($parameter.Name)
    $position = ($Uses.Position | Measure-Object -Maximum).Maximum
    $binding = @(if ($Uses.ValueFromPipeline -contains $true) { 'ByValue' }; if ($Uses.ValueFromPipelineByPropertyName -contains $true) { 'ByPropertyName' })
    $wildcards = [bool]$parameter.Attributes.Where{ $_ -is [SupportsWildcardsAttribute] }
    $values = $item.IsEnum ? $item.GetEnumNames() : $parameter.Attributes.Where{ $_ -is [ValidateSetAttribute] }.ForEach{ $_.ValidValues }

    "<command:parameter required='$("$Required".ToLowerInvariant())' globbing='$("$wildcards".ToLowerInvariant())'"
    "pipelineInput='$($binding ? "True ($($binding -join ', '))" : 'False')' position='$($position -ge 0 ? $position : 'named')'"
    "aliases='$($parameter.Aliases ? $parameter.Aliases -join ', ' : 'none')'>$(ConvertTo-Element 'maml:name' $parameter.Name)"
    if (-not $Syntax) {
        $text = @($property ? (Get-Summary $property) : $SharedParameters[$parameter.Name])
        if ($property) { $text += ConvertTo-Paragraph (Get-Comment $property)['remarks'] }
        if ($item.IsEnum -and $text) { $text += $values.ForEach{ "- ${_}: $(Get-Summary $item.GetField($_))" } }
        ConvertTo-Description $text
    }
    if ($values) { "<command:parameterValueGroup>$($values.ForEach{ "<command:parameterValue required='false'>$_</command:parameterValue>" })</command:parameterValueGroup>" }
    if ($type -ne [switch]) { "<command:parameterValue required='true'>$([Security.SecurityElement]::Escape($type.Name))</command:parameterValue>" }
    ConvertTo-TypeElement $type.Name
    $default = $property -and -not $Required ? "$($property.GetValue($Cmdlet) -join ', ')" : ''
    "$(ConvertTo-Element 'dev:defaultValue' ($default ? $default : 'None'))</command:parameter>"
}

$SharedParameters = @{
    WhatIf  = 'Shows what the cmdlet would do, without doing it.'
    Confirm = 'Asks before it changes anything.'
}

function ConvertTo-Command([type] $Type) {
    $info = [CmdletInfo]::new((Get-CmdletName $Type), $Type)
    $cmdlet = [Activator]::CreateInstance($Type)
    $comment = Get-Comment $Type
    $all = @($info.ParameterSets.ForEach{ $_.Parameters }.Where{ $_.Name -notin [Cmdlet]::CommonParameters })

    "<command:command><command:details>$(ConvertTo-Element 'command:name' $info.Name)"
    "$(ConvertTo-Element 'command:verb' $info.Verb)$(ConvertTo-Element 'command:noun' $info.Noun)$(ConvertTo-Description (Get-Summary $Type))</command:details>"
    ConvertTo-Description (ConvertTo-Paragraph $comment['remarks'])

    '<command:syntax>'
    foreach ($set in $info.ParameterSets | Sort-Object -Stable { -not $_.IsDefault }) {
        "<command:syntaxItem>$(ConvertTo-Element 'maml:name' $info.Name)"
        $set.Parameters.Where{ $_.Name -notin [Cmdlet]::CommonParameters } | Sort-Object -Stable { $_.Position -lt 0 }, Position, { -not $_.IsMandatory } |
            ForEach-Object { ConvertTo-Parameter $cmdlet $_ $_.IsMandatory -Syntax }
        '</command:syntaxItem>'
    }
    '</command:syntax><command:parameters>'
    foreach ($uses in $all | Group-Object Name) { ConvertTo-Parameter $cmdlet $uses.Group ($uses.Group.IsMandatory -notcontains $false) }

    '</command:parameters><command:inputTypes>'
    foreach ($piped in $all.Where{ $_.ValueFromPipeline } | Sort-Object Name -Unique) {
        "<command:inputType>$(ConvertTo-TypeElement $piped.ParameterType.ToString())$(ConvertTo-Description (Get-Summary $Type.GetProperty($piped.Name)))</command:inputType>"
    }
    '</command:inputTypes><command:returnValues>'
    foreach ($output in $info.OutputType) {
        "<command:returnValue>$(ConvertTo-TypeElement $output.Name)$(if ($output.Type) { ConvertTo-Description (Get-Summary $output.Type) })</command:returnValue>"
    }

    '</command:returnValues><command:examples>'
    $number = 0
    foreach ($example in $comment.SelectNodes('example')) {
        $needs = $example.HasAttribute('needs') ? " (needs $($example.GetAttribute('needs')))" : ''
        "<command:example>$(ConvertTo-Element 'maml:title' "---------- Example $((++$number))$needs ----------")"
        ConvertTo-Element 'dev:code' ($example.SelectNodes('code').ForEach{ ConvertTo-Code $_ } -join "`n")
        "<dev:remarks>$(ConvertTo-Element 'maml:para' ((ConvertTo-Paragraph $example) -join "`n`n"))<maml:para/><maml:para/></dev:remarks></command:example>"
    }
    '</command:examples><command:relatedLinks>'
    foreach ($link in @($comment.SelectNodes('seealso/@cref').ForEach{ ConvertFrom-Reference $_.Value }) + 'about_ClosureModule') {
        "<maml:navigationLink>$(ConvertTo-Element 'maml:linkText' $link)<maml:uri/></maml:navigationLink>"
    }
    '</command:relatedLinks></command:command>'
}

$commands = $Types.Where{ Get-CmdletName $_ }.ForEach{ ConvertTo-Command $_ }
$schema = 'http://schemas.microsoft.com/maml'
$null = [IO.Directory]::CreateDirectory((Split-Path $Path))
([xml]"<helpItems schema='maml' xmlns='http://msh' xmlns:maml='$schema/2004/10' xmlns:command='$schema/dev/command/2004/10' xmlns:dev='$schema/dev/2004/10'>$commands</helpItems>").Save($Path)
