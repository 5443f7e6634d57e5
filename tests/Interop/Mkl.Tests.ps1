# Against a stand-in with oneMKL's exported names. The other suites run on the real library where it is installed.
BeforeDiscovery {
    $places = $IsWindows ? @(
        @{ Variable = 'MKLROOT'; Folder = 'bin' }
        @{ Variable = 'MKLROOT'; Folder = 'redist/intel64' }
        @{ Variable = 'CONDA_PREFIX'; Folder = 'Library/bin' }
        @{ Variable = 'ONEAPI_ROOT'; Folder = 'mkl/latest/bin' }
        @{ Variable = 'ProgramFiles(x86)'; Folder = 'Intel/oneAPI/mkl/latest/bin' }
    ) : @(
        @{ Variable = 'MKLROOT'; Folder = 'lib' }
        @{ Variable = 'MKLROOT'; Folder = 'lib/intel64' }
        @{ Variable = 'CONDA_PREFIX'; Folder = 'lib' }
        @{ Variable = 'ONEAPI_ROOT'; Folder = 'mkl/latest/lib' }
        @{ Variable = 'HOME'; Folder = 'intel/oneapi/mkl/latest/lib' }
    )
}

BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    $name, $core, $layout, $libraryPath = $IsWindows ? ('mkl_rt.2.dll', 'mkl_core.2.dll', 'bin', 'PATH') : ('libmkl_rt.so.2', 'libmkl_core.so.2', 'lib', 'LD_LIBRARY_PATH')

    # The build task test-windows compiles the one for Windows.
    $standIn = $IsWindows ? "$RepositoryRoot/artifacts/exchange/mkl_stand_in.dll" : "$TestDrive/stand-in.so"
    if (-not $IsWindows) { gcc -shared -fPIC -O1 -o $standIn "$PSScriptRoot/mkl_stand_in.c" -lm }

    function Install-StandIn([string] $Folder) {
        (Copy-Item $standIn (Join-Path ([IO.Directory]::CreateDirectory("$root/$Folder").FullName) $name) -PassThru).FullName
    }

    # Asks a new PowerShell what it computes with. It starts with the variables $Inherited, and then sets $Own itself.
    function Get-Choice([hashtable] $Own = @{}, [hashtable] $Inherited = @{}, [string] $Prelude = '') {
        $Inherited += @{ STAND_IN_LOG = "$root/calls.log"; CLOSURE_LINEAR_ALGEBRA = $null; MKLROOT = $null; CONDA_PREFIX = $null; ONEAPI_ROOT = $null; MKL_CBWR = $null }
        $saved = @{}
        $Inherited.Keys.ForEach{ $saved[$_] = [Environment]::GetEnvironmentVariable($_); Set-Item "env:$_" $Inherited[$_] }
        $settings = $Own.Keys.ForEach{ "`${env:$_} = '$($Own[$_])'" } -join '; '
        try {
            $null = Invoke-FreshPowerShell -Arguments $ModuleManifest, "$root/choice.xml" ([scriptblock]::Create(@"
Import-Module `$args[0]
$settings
$Prelude
`$runtime = Get-ClosureRuntime -WarningVariable warnings -ErrorVariable errors
@{ Name = `$runtime.LinearAlgebra; Reason = `$runtime.Reason; Warning = "`$warnings"; Error = "`$errors" } | Export-Clixml `$args[1]
exit 0
"@))
        }
        finally { $saved.Keys.ForEach{ Set-Item "env:$_" $saved[$_] } }
        (Import-Clixml "$root/choice.xml") + @{ Calls = @(Get-Content "$root/calls.log" -ErrorAction Ignore) }
    }
}

Describe 'oneMKL' {
    BeforeEach { $root = [IO.Directory]::CreateDirectory((Join-Path $TestDrive "Intel $(New-Guid)")).FullName }

    It 'is found in <Folder> under <Variable>' -ForEach $places {
        $file = Install-StandIn $Folder
        $choice = Get-Choice @{ $Variable = $root }
        $choice.Name | Should -Be 'MKL'
        $choice.Reason | Should -BeLike "*'$file'*"
    }

    It 'is found on a library path that the system does not search' {
        $file = Install-StandIn anywhere

        # This takes PATH out of the search, as Windows does for PowerShell from the Store.
        $likeStore = '$null = (Add-Type Loader ''[DllImport("kernel32")] public static extern bool SetDefaultDllDirectories(int flags);'' -PassThru)::SetDefaultDllDirectories(0x1000)'
        (Get-Choice @{ $libraryPath = Split-Path $file } -Prelude ($IsWindows ? $likeStore : '')).Reason | Should -BeLike "*'$file'*"
    }

    It 'is taken from MKLROOT before the library path, and otherwise in its newest version' {
        $named, $onPath, $null, $newest = "named/$layout", 'path', "mkl/2025.9/$layout", "mkl/2025.10/$layout" | ForEach-Object { Install-StandIn $_ }
        (Get-Choice @{ MKLROOT = "$root/named"; $libraryPath = Split-Path $onPath }).Reason | Should -BeLike "*'$named'*"
        (Get-Choice @{ MKLROOT = "$root/named"; CONDA_PREFIX = "$root/mkl/2025.9" }).Reason | Should -BeLike "*'$named'*"
        (Get-Choice @{ ONEAPI_ROOT = $root }).Reason | Should -BeLike "*'$newest'*"
    }

    It 'is given its threading layer first and its mode second, whatever MKL_THREADING_LAYER says' {
        $file = Install-StandIn $layout
        $choice = Get-Choice -Inherited @{ $libraryPath = Split-Path $file; MKL_THREADING_LAYER = 'INTEL' }
        $choice.Calls | Should -Be 'MKL_Set_Threading_Layer 1', 'MKL_CBWR_Set 2', 'dgemm 0', 'dgemm 0', 'dsyevd 0', 'dgemm 0'
        $choice.Reason | Should -BeLike "*$name', sequential, MKL_CBWR=AUTO)"
        $choice.Warning | Should -BeNullOrEmpty
    }

    It 'is handed MKL_CBWR=<Value> when that is set in PowerShell' -ForEach @(
        @{ Value = 'COMPATIBLE'; Code = 3 }
        @{ Value = 'branch=avx2,strict'; Code = 0x1000A }
    ) {
        $null = Install-StandIn $layout
        $choice = Get-Choice @{ MKLROOT = $root; MKL_CBWR = $Value }
        $choice.Calls -like 'MKL_CBWR_Set*' | Should -Be "MKL_CBWR_Set $Code"
        $choice.Warning | Should -BeNullOrEmpty
    }

    It 'runs with AUTO, and warns, when it does not take MKL_CBWR=<_>' -ForEach 'AVX512_MIC', 'fastest' {
        $null = Install-StandIn $layout
        $choice = Get-Choice @{ MKLROOT = $root; MKL_CBWR = $_ }
        $choice.Calls | Should -Contain 'MKL_CBWR_Set 2'
        $choice.Warning | Should -BeLike "*MKL_CBWR=$_, and runs with AUTO*"
    }

    It 'keeps the threads of other software that started it first' {
        $null = Install-StandIn $layout
        $choice = Get-Choice @{ MKLROOT = $root } @{ STAND_IN_STARTED = 1 }
        $choice.Calls[-2, -1] | Should -Be 'MKL_Set_Num_Threads_Local 1', 'dgemm 0'
        $choice.Calls | Should -Not -Contain 'MKL_Set_Num_Threads 1'
        $choice.Warning | Should -BeLike '*runs with OFF*'
    }

    It 'is not called where it lacks the sequential layer' {
        Set-Content (Join-Path (Split-Path (Install-StandIn $layout)) $core) ''
        $choice = Get-Choice @{ MKLROOT = $root }
        $choice.Calls | Should -BeNullOrEmpty
        $choice.Reason | Should -BeLike '*has no mkl_sequential*'
    }

    It 'is passed over, with a warning, when its products are wrong' {
        $null = Install-StandIn $layout
        $choice = Get-Choice @{ MKLROOT = $root } @{ STAND_IN_FAULTY = 1 }
        $choice.Name | Should -BeIn 'OpenBLAS', 'Embedded'
        $choice.Warning | Should -BeLike 'MKL failed its self-test*'
    }

    It 'names MKLROOT when it is forced and is not there' {
        (Get-Choice @{ MKLROOT = $root; CLOSURE_LINEAR_ALGEBRA = 'MKL' }).Error | Should -BeLike "*MKLROOT is '$root', which holds no*"
    }
}
