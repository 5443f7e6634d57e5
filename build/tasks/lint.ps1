# Checks scripts with PowerShell's parser, and C# with the analyzers and the formatter.
using namespace System.Management.Automation.Language
[CmdletBinding()]
param()

function Get-Script([IO.DirectoryInfo] $Folder) {
    $Folder.GetFiles().Where{ $_.Extension -in '.ps1', '.psm1', '.psd1' }
    $Folder.GetDirectories().Where{ $_.Name -notin '.git', 'artifacts', 'bin', 'obj' }.ForEach{ Get-Script $_ }
}

$problems = foreach ($file in Get-Script $Root) {
    $name = [IO.Path]::GetRelativePath($Root, $file.FullName).Replace('\', '/')
    $errors = $null
    $tree = [Parser]::ParseFile($file.FullName, [ref]$null, [ref]$errors)
    $errors.ForEach{ "${name}:$($_.Extent.StartLineNumber): $($_.Message)" }
    if ($name -notlike 'tests/*') {
        foreach ($parameter in $tree.FindAll({ $args[0] -is [ParameterAst] }, $true)) {
            if (-not $parameter.Attributes.Where{ $_ -is [TypeConstraintAst] }) {
                "${name}:$($parameter.Extent.StartLineNumber): Give $($parameter.Name) a type."
            }
        }
    }
}
if ($problems) { throw "`n$($problems -join "`n")" }

# The analyzers run in the compiler, where every warning is an error.
Invoke-Dotnet ('build', $Solution + $BuildArguments)
Invoke-Dotnet 'csharpier', 'check', $Root
Write-Host 'Lint found nothing.'
