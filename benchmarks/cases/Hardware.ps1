# The embedded matrix product against each installed library, on the kernel that it picks for itself, and the integrator against the processor.
$rates = Use-Environment @{ OPENBLAS_CORETYPE = $null; OPENBLAS_L2_SIZE = $null } { Invoke-Probe 'rates', $Repeats | ConvertFrom-Json }
foreach ($product in $rates.Products) {
    New-Row "Embedded product / $($product.Library), $($product.Shape)" ($product.Embedded / $product.Native) -AtLeast 0.8 -Detail ('{0:F0} against {1:F0} GFLOP/s' -f $product.Embedded, $product.Native)
}
foreach ($kernel in $rates.Kernels) {
    New-Row "Share of the arithmetic limit, $($kernel.Shape)" ($kernel.Arithmetic / $kernel.Time) -Detail ('{0:F1} of {1:F1} ns per member-step' -f $kernel.Arithmetic, $kernel.Time)
    New-Row "Share of the store limit, $($kernel.Shape)" ($kernel.Stores / $kernel.Time) -Detail ('{0:F1} of {1:F1} ns per member-step' -f $kernel.Stores, $kernel.Time)
}
