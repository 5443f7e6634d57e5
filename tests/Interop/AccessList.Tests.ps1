BeforeAll {
    . "$PSScriptRoot/../Setup.ps1"
    . "$PSScriptRoot/../WriterSetup.ps1"
}

Describe 'A file that -Force replaces in a folder with a default access list' {
    It 'keeps <Name>' -ForEach @(
        @{ Name = 'its own list'; Change = '--set', 'u::rw,u:1234:rw,g::-,o::-' }
        @{ Name = 'its lack of one'; Change = , '--remove-all' }
    ) {
        $folder = New-Folder
        setfacl --default --modify u:4321:r $folder
        if ($LASTEXITCODE) { Set-ItResult -Skipped -Because 'the file system has no access lists' }
        Set-Content "$folder/a.nc" 'old'
        setfacl @Change "$folder/a.nc"
        $before = getfacl --absolute-names "$folder/a.nc"
        Write-Result "$folder/a.nc" -Force
        getfacl --absolute-names "$folder/a.nc" | Should -Be $before
    }
}
