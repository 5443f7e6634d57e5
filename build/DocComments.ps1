# Reads /// comments as plain paragraphs. Write-HelpFile.ps1 dot-sources this file and sets $Types and $Comments.

function Get-Comment([Reflection.MemberInfo] $Member) {
    $owner = $Member -is [type] ? $Member : $Member.DeclaringType
    if ($owner.IsGenericType) { $owner = $owner.GetGenericTypeDefinition() }
    $key = $owner.FullName.Replace('+', '.') + ($Member -is [type] ? '' : ".$($Member.Name)")
    $comment = $Comments[$key]
    if ($comment -and $Member -is [Reflection.PropertyInfo] -and $comment.SelectSingleNode('inheritdoc')) {
        $cref = $comment.SelectSingleNode('inheritdoc/@cref')
        return $cref ? $Comments[$cref.Value.Substring(2)] : (Get-Comment $owner.BaseType.GetProperty($Member.Name))
    }
    $comment ?? ([xml]'<member/>').DocumentElement
}

function Get-CmdletName([type] $Type) {
    $Type.GetCustomAttributes([Management.Automation.CmdletAttribute], $false).ForEach{ "$($_.VerbName)-$($_.NounName)" }
}

# A reference reads as it would be typed: a cmdlet by its name, a parameter with its dash.
function ConvertFrom-Reference([string] $Reference) {
    $name = $Reference.Substring(2) -replace '[(`].*'
    $cmdlet = $Types.Where{ $_.FullName -ceq $name }.ForEach{ Get-CmdletName $_ }
    if ($cmdlet) { return $cmdlet }
    ($Reference -clike 'P:ClosureCmdlets.*' ? '-' : '') + $name.Split('.')[-1]
}

function ConvertTo-MarkedText([Xml.XmlNode] $Node) {
    -join $(foreach ($child in $Node.ChildNodes) {
            switch ($child.LocalName) {
                { $child -isnot [Xml.XmlElement] } { $child.Value; break }
                'para' { "`f$(ConvertTo-MarkedText $child)`f" }
                'item' { "`f- $(ConvertTo-MarkedText $child)`f" }
                'term' { "$(ConvertTo-MarkedText $child): " }
                'code' { if ($Node.LocalName -ne 'example') { "`f`v$(ConvertTo-Code $child)`f" } }
                { $_ -in 'see', 'paramref' -and $child.IsEmpty } {
                    $child.HasAttribute('cref') ? (ConvertFrom-Reference $child.GetAttribute('cref')) : $child.Attributes[0].Value
                    break
                }
                default { ConvertTo-MarkedText $child }
            }
        })
}

# In the marked text a form feed ends a paragraph, and a vertical tab opens one whose line breaks are kept.
function ConvertTo-Paragraph([Xml.XmlNode] $Node) {
    if (-not $Node) { return }
    (ConvertTo-MarkedText $Node).Split("`f").ForEach{ $_.StartsWith([char]"`v") ? $_.Substring(1) : ($_ -replace '\s+', ' ').Trim() }.Where{ $_ }
}

function ConvertTo-Code([Xml.XmlNode] $Node) {
    $lines = $Node.InnerText.TrimEnd() -replace '^\s*\n' -split '\r?\n'
    $indent = ($lines.Where{ $_.Trim() }.ForEach{ $_.Length - $_.TrimStart().Length } | Measure-Object -Minimum).Minimum
    $lines -replace "^ {0,$indent}" -join "`n"
}
