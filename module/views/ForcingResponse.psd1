@{
    Wrap  = $true
    Table = @(
        @{ Property = 'Model'; Width = 16 }
        @{ Property = 'Variable'; Label = 'Var'; Width = 5 }
        @{ Label = 'Change'; Script = { '{0} = {1:G4}' -f $_.Parameter, $_.Value }; Width = 13 }
        @{ Label = 'Mean shift'; Script = { '{0:G3} ± {1:G1}' -f $_.ModelShift.Mean, $_.ModelShift.MeanStandardError }; Width = 18; Alignment = 'Right' }
        @{ Label = 'Full model'; Script = { '{0:G3} ± {1:G1}' -f $_.ReferenceShift.Mean, $_.ReferenceShift.MeanStandardError }; Width = 18; Alignment = 'Right' }
        @{ Label = 'Variance shift'; Script = { '{0:G3} ± {1:G1}' -f $_.ModelShift.Variance, $_.ModelShift.VarianceStandardError }; Width = 18; Alignment = 'Right' }
        @{ Label = 'Full model'; Script = { '{0:G3} ± {1:G1}' -f $_.ReferenceShift.Variance, $_.ReferenceShift.VarianceStandardError }; Width = 18; Alignment = 'Right' }
        @{ Label = 'Differs'; Script = { if ($_.Distinguishable) { 'yes' } else { 'no' } } }
    )
}
