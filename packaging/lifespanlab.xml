<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-lifespanlab-project">
    <comment>Lifespan Lab project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="lifespanlab"/>
    <glob pattern="*.lifespan"/>
  </mime-type>
</mime-info>
