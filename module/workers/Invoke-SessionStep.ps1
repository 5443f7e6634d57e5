# The far end of Invoke-ClosureSweep -Session, which sends this text with each step.
# Windows PowerShell must be able to parse it, to say that it is too old.
param(
    [string] $Step, [string] $Build, [string[]] $Code, [string] $Path, [string] $Draft, [byte[]] $Bytes,
    [int] $Threads, [string[]] $Requests = @(), [bool] $Last
)

$ErrorActionPreference = 'Stop'

function Test-Build([string] $Folder) {
    $hashes = foreach ($name in $Code) {
        $file = [IO.Path]::Combine($Folder, $name)
        if (-not [IO.File]::Exists($file)) { return $false }
        [Security.Cryptography.SHA256]::HashData([IO.File]::ReadAllBytes($file))
    }
    [Convert]::ToHexString([Security.Cryptography.SHA256]::HashData([byte[]] $hashes), 0, 8) -eq $Build
}

function Stop-Worker {
    $worker = $ExecutionContext.SessionState.PSVariable.GetValue('global:ClosureSweepWorker')
    if ($worker) {
        $worker.Dispose()
        Remove-Variable ClosureSweepWorker -Scope Global
    }
}

switch ($Step) {
    Find {
        if ([version] "$($PSVersionTable.PSVersion.Major).$($PSVersionTable.PSVersion.Minor)" -lt '7.6') {
            throw "It runs PowerShell $($PSVersionTable.PSVersion). Connect to an endpoint with 7.6 or later."
        }
        $loaded = @([AppDomain]::CurrentDomain.GetAssemblies().Where({ $_.GetName().Name -eq 'ClosureCore' }).ForEach({ [IO.Path]::GetDirectoryName($_.Location) }))
        if ($loaded -and -not (Test-Build $loaded[0])) { throw 'It has loaded another build of ClosureModule, which cannot be unloaded. Open a new session.' }

        $cache = [IO.Path]::Combine([Environment]::GetFolderPath('LocalApplicationData', 'Create'), 'ClosureModule', $Build)
        $installed = @(Get-Module ClosureModule -ListAvailable).ForEach({ $_.ModuleBase })
        $usable = @($loaded; $installed; $cache).Where({ Test-Build $_ }, 'First')
        $system = if ($IsWindows) { 'win' } elseif ($IsMacOS) { 'osx' } else { 'linux' }
        [Net.Dns]::GetHostName()
        [Environment]::ProcessorCount
        "$system-$([Runtime.InteropServices.RuntimeInformation]::ProcessArchitecture)".ToLowerInvariant()
        @($usable; $cache)[0]
        $usable.Count -gt 0
    }
    Append {
        $null = [IO.Directory]::CreateDirectory([IO.Path]::GetDirectoryName($Path))
        [IO.File]::AppendAllBytes($Path, $Bytes)
    }
    Install {
        try { [IO.Directory]::Move($Draft, $Path) }
        catch [IO.IOException] {
            # Another session on this machine was quicker.
            if (-not [IO.Directory]::Exists($Path)) { throw }
            [IO.Directory]::Delete($Draft, $true)
        }
    }
    Import {
        if (-not (Test-Build $Path)) { throw "Its copy of the module is damaged. Remove '$Path' there." }
        $null = [Reflection.Assembly]::LoadFrom([IO.Path]::Combine($Path, 'ClosureCmdlets.dll'))
        $null = [Reflection.Assembly]::LoadFrom([IO.Path]::Combine($Path, 'ClosureCore.dll'))
    }
    Start {
        Stop-Worker
        $global:ClosureSweepWorker = [ClosureCmdlets.SweepWorker]::new($Threads)
    }
    Exchange {
        $finished = $global:ClosureSweepWorker.Exchange($Requests, $Last)
        $global:ClosureSweepWorker.Free
        $finished
    }
    Stop { Stop-Worker }
}
