# Fails if a package that the solution uses has a published security advisory. Other tasks only warn of one.
[CmdletBinding()]
param()

# Without --force, a restore that has nothing to do does not look for advisories.
Invoke-Dotnet 'restore', $Solution, '--force', '-property:FailOnAdvisory=true', "-property:UseMkl=$([bool]$Mkl)", '--verbosity', 'quiet', '--tl:off'
Write-Host 'NuGet reported no advisory.'
