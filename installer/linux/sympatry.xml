<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-sympatry">
    <comment>Sympatry project</comment>
    <icon name="sympatry"/>
    <glob pattern="*.sympatry"/>
  </mime-type>
</mime-info>
