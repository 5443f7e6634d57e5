<#
.SYNOPSIS
Spreads a table of regimes over other machines through SSH remoting.
.DESCRIPTION
Each machine needs PowerShell 7.6 as the "powershell" subsystem of its sshd; the module is copied for you.
The results are kept on this machine, so no shared folder is needed.
.EXAMPLE
./Sweep-Ssh.ps1 -Connection @{ HostName = 'node1', 'node2'; UserName = 'me' }
#>
param(
    # The parameters of New-PSSession.
    [Parameter(Mandatory)] [hashtable] $Connection,
    [string] $Path = 'sweep',
    [double] $Duration = 10000
)

. (Join-Path $PSScriptRoot 'Import.ps1')
$regimes = @'
a,b,c,d
1,0,0,0
1,0.8,0,0
1,0,0.3,0
1,-0.8,-0.3,-0.3
'@ | ConvertFrom-Csv

$sessions = New-PSSession @Connection
try {
    $regimes | New-TwoScaleSystem | Invoke-ClosureSweep -Duration $Duration -Path $Path -Session $sessions
}
finally {
    $sessions | Remove-PSSession
}
