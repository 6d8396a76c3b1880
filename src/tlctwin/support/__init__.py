"""What any program needs: files, units, progress and crash reports."""
