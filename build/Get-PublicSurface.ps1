# Lists what users can depend on, one self-contained fact a line. With -Path, writes the list there.
using namespace System.Management.Automation
using namespace System.Reflection
[CmdletBinding()]
param([string] $ModuleFolder, [string] $Path)

Set-StrictMode -Version Latest
$ErrorActionPreference = 'Stop'
$module = Import-Module (Join-Path $ModuleFolder 'ClosureModule.psd1') -PassThru

function Format-Type([type] $Type) { "$Type" -replace '`\d+' -creplace '\bSystem\.(Collections\.Generic\.)?' }

function Format-Parameter([ParameterInfo[]] $Parameters) {
    $Parameters.ForEach{ "$(Format-Type $_.ParameterType) $($_.Name)$(if ($_.HasDefaultValue) { " = $($_.RawDefaultValue ?? 'default')" })" } -join ', '
}

function Format-Member([MemberInfo] $Member) {
    if ($Member -is [PropertyInfo]) {
        $setter = $Member.GetSetMethod()
        $write = -not $setter ? '' : $setter.ReturnParameter.GetRequiredCustomModifiers() ? ' init;' : ' set;'
        $index = $Member.GetIndexParameters() ? "[$(Format-Parameter $Member.GetIndexParameters())]" : ''
        $notes = @(if ($Member.GetAccessors()[0].IsStatic) { ' static' }; if ($Member.IsDefined([Runtime.CompilerServices.RequiredMemberAttribute], $false)) { ' required' })
        "$($Member.Name)$index : $(Format-Type $Member.PropertyType) { get;$write }$(-join $notes)"
    }
    elseif ($Member -is [FieldInfo]) {
        if (-not $Member.IsSpecialName) { $Member.Name + ($Member.IsLiteral ? " = $($Member.GetRawConstantValue())" : " : $(Format-Type $Member.FieldType)") }
    }
    elseif ($Member -is [MethodBase]) {
        # Accessors show with their property, and the members that the compiler gives a record follow from its being one.
        if ($Member.Name -cmatch '^(get|set|add|remove)_' -or $Member.IsDefined([Runtime.CompilerServices.CompilerGeneratedAttribute], $false)) { return }
        $returns = $Member -is [MethodInfo] ? " : $(Format-Type $Member.ReturnType)" : ''
        "$($Member.Name)($(Format-Parameter $Member.GetParameters()))$returns$(if ($Member.IsStatic) { ' static' })"
    }
    elseif ($Member -is [EventInfo]) { "$($Member.Name) : event $(Format-Type $Member.EventHandlerType)" }
}

function Format-PublicType([type] $Type) {
    $kind = $Type.IsEnum ? 'enum' : $Type.IsInterface ? 'interface' : $Type.IsValueType ? 'struct' : $Type.GetMethod('<Clone>$') ? 'record' : 'class'
    $modifier = $Type.IsValueType -or $Type.IsInterface ? '' : $Type.IsAbstract ? ($Type.IsSealed ? 'static ' : 'abstract ') : $Type.IsSealed ? 'sealed ' : ''
    $bases = $Type.IsEnum ? @() : @(@($Type.BaseType; $Type.GetInterfaces()).Where{ $_ -and $_.IsVisible -and $_ -notin [object], [ValueType] }.ForEach{ Format-Type $_ })
    "$(Format-Type $Type) is $modifier$kind"
    $bases.ForEach{ "$(Format-Type $Type) is a $_" }
    $Type.GetMembers('Public, Instance, Static, DeclaredOnly').ForEach{ Format-Member $_ }.ForEach{ "$(Format-Type $Type).$_" }
}

function Format-Cmdlet([CmdletInfo] $Command) {
    $Command.OutputType.ForEach{ "$Command gives $($_.Type ? (Format-Type $_.Type) : $_.Name)" }
    if ($Command.DefaultParameterSet) { "$Command defaults to set $($Command.DefaultParameterSet)" }
    foreach ($parameter in $Command.Parameters.Values.Where{ $_.Name -notin [Cmdlet]::CommonParameters }) {
        foreach ($set in $parameter.ParameterSets.GetEnumerator()) {
            $facts = @(
                Format-Type $parameter.ParameterType
                if ($set.Key -ne '__AllParameterSets') { "set $($set.Key)" }
                if ($set.Value.IsMandatory) { 'mandatory' }
                if ($set.Value.Position -ge 0) { "position $($set.Value.Position)" }
                if ($set.Value.ValueFromPipeline) { 'piped by value' }
                if ($set.Value.ValueFromPipelineByPropertyName) { 'piped by name' }
                if ($set.Value.ValueFromRemainingArguments) { 'remaining arguments' }
            )
            "$Command -$($parameter.Name) : $($facts -join ', ')"
        }
        foreach ($alias in $parameter.Aliases) { "$Command -$($parameter.Name) has alias $alias" }
        foreach ($value in $parameter.Attributes.Where{ $_ -is [ValidateSetAttribute] }.ForEach{ $_.ValidValues }) { "$Command -$($parameter.Name) takes $value" }
    }
}

# The cmdlet classes are public only because PowerShell needs them to be; their surface is the commands.
[string[]] $lines = @(
    foreach ($type in [ClosureCore.Foundation.ClosureException].Assembly.GetExportedTypes()) { Format-PublicType $type }
    foreach ($command in $module.ExportedCmdlets.Values) { Format-Cmdlet $command }
)
[Array]::Sort($lines, [StringComparer]::Ordinal)
if ($Path) { [IO.File]::WriteAllText($Path, ($lines -join "`n") + "`n") } else { $lines }
