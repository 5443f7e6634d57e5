# Packs the built module for a gallery. Validating the manifest loads the module's assemblies, hence a script of its own.
[CmdletBinding()]
param([string] $ModuleFolder, [string] $Destination)

$ErrorActionPreference = 'Stop'
Compress-PSResource -Path $ModuleFolder -DestinationPath $Destination
