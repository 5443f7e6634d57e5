# Against a stand-in for MathNet's MKL provider, beside a copy of the module. The real provider is not run.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"

    $copy = Join-Path $TestDrive ClosureModule
    Copy-Item -LiteralPath (Split-Path $ModuleManifest) $copy -Recurse
    Remove-Item "$copy/MathNet.Numerics.Providers.MKL.dll" -ErrorAction Ignore
    Add-Type -OutputAssembly "$copy/MathNet.Numerics.Providers.MKL.dll" -ReferencedAssemblies (Join-Path (Split-Path $ModuleManifest) 'MathNet.Numerics.dll'),
    System.Reflection.DispatchProxy, System.Runtime.Numerics -IgnoreWarnings -WarningAction Ignore -Path "$PSScriptRoot/MklProviderStandIn.cs"

    # Gives whether MathNet's provider is its managed one, the library and the provider that are reported, and MKL's threads.
    function Get-Choice([string] $Forced, [string] $Faulty = 'no') {
        Invoke-FreshPowerShell -Arguments $copy, $Forced, $Faulty {
            $env:CLOSURE_LINEAR_ALGEBRA, $env:STAND_IN_FAULTY = $args[1, 2]
            $WarningPreference = $ProgressPreference = 'Ignore'
            Import-Module "$($args[0])/ClosureModule.psd1"
            $null = New-TwoScaleSystem
            $null = [Reflection.Assembly]::LoadFrom("$($args[0])/MathNet.Numerics.dll")
            [MathNet.Numerics.Providers.LinearAlgebra.LinearAlgebraControl]::Provider.GetType().Name -eq 'ManagedLinearAlgebraProvider'
            $runtime = Get-ClosureRuntime
            $runtime.LinearAlgebra
            $runtime.MathNetProvider
            $env:STAND_IN_THREADS
        }
    }
}

Describe "MathNet's provider" -Tag Platform {
    It 'is MKL, on one thread, when that is the library' {
        Get-Choice Auto | Should -Be 'False', 'MathNetMKL', 'MathNetMKL', '1'
    }

    It 'is not MKL when another library is forced, from the first cmdlet on' {
        (Get-Choice Embedded)[0..2] | Should -Be 'True', 'Embedded', 'Managed'
    }

    It 'is not an MKL that failed the self-test' {
        $managed, $library, $provider, $null = Get-Choice Auto yes
        $managed, $provider | Should -Be 'True', 'Managed'
        $library | Should -Not -Be 'MathNetMKL'
    }

    It 'gives a clear error when its own variable asks for one that is missing' {
        Invoke-FreshPowerShell -Arguments $ModuleManifest {
            $env:MathNetNumericsLAProvider = 'CUDA'
            Import-Module $args[0]
            try { Get-ClosureRuntime -ErrorAction Stop } catch { "$($_.FullyQualifiedErrorId) $_" }
        } | Should -BeLike "LinearAlgebraUnavailable,*MathNetNumericsLAProvider is 'CUDA'*"
    }

    It 'is left, and reported, when it is the own choice of a script' {
        Invoke-FreshPowerShell -Arguments $ModuleManifest {
            Import-Module $args[0]
            $null = Get-ClosureRuntime
            $interface = [MathNet.Numerics.Providers.LinearAlgebra.ILinearAlgebraProvider]
            Add-Type 'public class Own : System.Reflection.DispatchProxy { protected override object Invoke(System.Reflection.MethodInfo m, object[] a) => null; public override string ToString() => "Own"; }'
            [MathNet.Numerics.Providers.LinearAlgebra.LinearAlgebraControl]::Provider = [Reflection.DispatchProxy]::Create($interface, [Own])
            (Get-ClosureRuntime).MathNetProvider
        } | Should -Be 'Own'
    }
}
