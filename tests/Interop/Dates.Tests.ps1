# Dated records go out in both of our NetCDF layouts, to xarray and to CDO.
BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/Python.ps1"
    Invoke-Python "$PSScriptRoot/dated_records.py" write $TestDrive
    foreach ($file in Get-ChildItem "$TestDrive/*.source") {
        $data = Import-Trajectory $file
        $data | Export-ClosureData "$TestDrive/$($file.BaseName).saved.nc"
        $data | Export-ClosureData "$TestDrive/$($file.BaseName).cf.nc" -Format CF
    }
    $found = Invoke-Python "$PSScriptRoot/dated_records.py" read $TestDrive | ConvertFrom-Json
}

Describe 'A record of <_>' -ForEach 'month_ends', 'hours', 'noleap_months', 'thirty_day_months', 'members' {
    BeforeAll {
        $name = $_
        $record = $found.$name
    }

    It 'has its dates in xarray, from both kinds of file' {
        $record.Dates.Count | Should -Be 62
        $record.SavedDates | Should -Be $record.Dates
        $record.PlainDates | Should -Be $record.Dates
        $record.SameField | Should -BeTrue
    }

    It 'has its dates, its grid and its values in CDO' {
        $file = "$TestDrive/$name.cf.nc"
        -split (cdo -s showtimestamp $file) | Should -Be $record.Dates
        (cdo -s griddes $file) -join ' ' | Should -Match 'gridtype\s+= lonlat'
        [double[]] -split (cdo -s 'outputf,%.12g' -timmean '-sellonlatbox,175,185,0,10' $file) |
            ForEach-Object { [Math]::Round($_, 9) } | Should -Be $record.Means
    }
}
