@{
    Wrap  = $true
    Table = @(
        @{ Label = 'Model'; Script = { [ClosureCmdlets.ViewText]::Wrap(("{0}`n{1} = {2:G4}" -f $_.Model, $_.Parameter, $_.Value), 16) }; Width = 16 }
        @{ Property = 'Variable'; Label = 'Var'; Width = 4 }
        @{ Label = 'Mean shift'; Script = { [ClosureCmdlets.ViewText]::OverError($_.ModelShift.Mean, $_.ModelShift.MeanStandardError) }; Width = 10; Alignment = 'Right' }
        @{ Label = 'Full model'; Script = { if ($_.ReferenceShift) { [ClosureCmdlets.ViewText]::OverError($_.ReferenceShift.Mean, $_.ReferenceShift.MeanStandardError) } }; Width = 10; Alignment = 'Right' }
        @{ Label = 'Var. shift'; Script = { [ClosureCmdlets.ViewText]::OverError($_.ModelShift.Variance, $_.ModelShift.VarianceStandardError) }; Width = 10; Alignment = 'Right' }
        @{ Label = 'Full model'; Script = { if ($_.ReferenceShift) { [ClosureCmdlets.ViewText]::OverError($_.ReferenceShift.Variance, $_.ReferenceShift.VarianceStandardError) } }; Width = 10; Alignment = 'Right' }
        @{ Label = 'Verdict'; Script = { "$($_.Verdict)" + ($_.SufficientDuration ? "`nrun {0:G6}" -f $_.SufficientDuration : '') } }
    )
}
