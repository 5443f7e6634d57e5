# Starts sshd and Slurm on loopback, with throwaway keys and their own configuration, and stops them by process id.

function Get-FreePort {
    $listener = [Net.Sockets.TcpListener]::new([ipaddress]::Loopback, 0)
    $listener.Start()
    try { $listener.LocalEndpoint.Port } finally { $listener.Stop() }
}

function Start-Daemon($Folder, $Name, [string[]] $Arguments) {
    $program = (Get-Command $Name, "/usr/sbin/$Name" -CommandType Application -ErrorAction Ignore | Select-Object -First 1)
    if (-not $program) { throw "$Name is not installed. .ci/run names the packages." }
    $words = '-c', 'exec "$@" </dev/null >"$0" 2>&1', (Join-Path $Folder "$Name.log"), $program.Source
    [Diagnostics.Process]::Start('/bin/sh', [string[]]($words + $Arguments))
}

function Stop-Daemon($Processes) {
    foreach ($process in $Processes) {
        if (-not $process.HasExited) { sh -c 'kill "$0"' $process.Id }
        if (-not $process.WaitForExit(10000)) { $process.Kill($true) }
    }
}

# Gives the process, the parameters of New-PSSession, and the folder that sessions take for their home.
function Start-SshServer($Folder) {
    $far = (New-Item -ItemType Directory (Join-Path $Folder home)).FullName
    'host', 'client' | ForEach-Object { ssh-keygen -q -t ed25519 -N '' -f (Join-Path $Folder $_) }
    $port = Get-FreePort
    Set-Content "$Folder/known_hosts" "[127.0.0.1]:$port $(Get-Content "$Folder/host.pub")"

    # These choose the arithmetic, and so the last digits.
    $arithmetic = Get-ChildItem env:CLOSURE_*, env:OPENBLAS_*, env:DOTNET_Enable* | ForEach-Object { "`"$($_.Name)=$($_.Value)`"" }
    Set-Content "$Folder/sshd_config" @"
ListenAddress 127.0.0.1:$port
HostKey $Folder/host
AuthorizedKeysFile $Folder/client.pub
PidFile none
AuthenticationMethods publickey
StrictModes no
UsePAM no
UseDNS no
PermitUserRC no
SetEnv HOME=$far XDG_DATA_HOME=$far/data $arithmetic POWERSHELL_TELEMETRY_OPTOUT=1 POWERSHELL_UPDATECHECK=Off
Subsystem powershell $([Environment]::ProcessPath) $PSHOME/pwsh.dll -sshs -NoLogo -NoProfile
"@
    if ([Environment]::IsPrivilegedProcess) { $null = New-Item -ItemType Directory /run/sshd -Force }
    $process = Start-Daemon $Folder sshd '-D', '-e', '-f', "$Folder/sshd_config"
    $null = Wait-Until { $process.HasExited -or ((Test-Path "$Folder/sshd.log") -and (Select-String 'Server listening' "$Folder/sshd.log")) }
    if ($process.HasExited) { throw "sshd did not start: $(Get-Content "$Folder/sshd.log")" }
    $options = @{ UserKnownHostsFile = "$Folder/known_hosts"; StrictHostKeyChecking = 'yes'; IdentitiesOnly = 'yes'; IdentityAgent = 'none'; ProxyCommand = 'none'; BatchMode = 'yes' }
    @{
        Process = $process
        Data    = "$far/data"
        Connect = @{ HostName = '127.0.0.1'; Port = $port; UserName = [Environment]::UserName; KeyFilePath = "$Folder/client"; Options = $options }
    }
}

# Adds the daemons to $Started as they start, and points this process's Slurm commands at them. An array holds at most four tasks.
function Start-SlurmCluster($Folder, $Started) {
    $null = 'state', 'spool' | ForEach-Object { New-Item -ItemType Directory (Join-Path $Folder $_) }
    $node, $user = [Environment]::MachineName, [Environment]::UserName
    if ("$(getent ahostsv4 $node)" -notlike '127.*') {
        throw "Slurm listens on the address of '$node', which is not loopback. Map that name to 127.0.0.1 in /etc/hosts."
    }
    $env:SLURM_CONF = "$Folder/slurm.conf"
    Set-Content $env:SLURM_CONF @"
ClusterName=test
SlurmctldHost=$node(127.0.0.1)
SlurmctldPort=$(Get-FreePort)
SlurmdPort=$(Get-FreePort)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmUser=$user
SlurmdUser=$user
AuthInfo=socket=$Folder/munge.socket
StateSaveLocation=$Folder/state
SlurmdSpoolDir=$Folder/spool
SlurmctldPidFile=$Folder/slurmctld.pid
SlurmdPidFile=$Folder/slurmd.pid
MailProg=/bin/true
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
MaxArraySize=4
MinJobAge=3600
NodeName=$node NodeAddr=127.0.0.1 CPUs=2
PartitionName=p Nodes=ALL Default=YES State=UP
"@
    [IO.File]::WriteAllBytes("$Folder/munge.key", [Security.Cryptography.RandomNumberGenerator]::GetBytes(128))
    [IO.File]::SetUnixFileMode("$Folder/munge.key", 'UserRead')
    $Started.Insert(0, (Start-Daemon $Folder munged '--foreground', "--key-file=$Folder/munge.key", "--socket=$Folder/munge.socket", "--pid-file=$Folder/munged.pid", "--seed-file=$Folder/munged.seed"))
    $null = Wait-Until { $Started[0].HasExited -or (Test-Path "$Folder/munge.socket") }
    if ($Started[0].HasExited) { throw "munged did not start: $(Get-Content "$Folder/munged.log")" }
    $Started.Insert(0, (Start-Daemon $Folder slurmctld '-D'))
    $Started.Insert(0, (Start-Daemon $Folder slurmd '-D'))
    $null = Wait-Until { (sinfo --noheader --format=%T 2>$null) -eq 'idle' }
}
