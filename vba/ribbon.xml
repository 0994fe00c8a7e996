<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xladdinTab" label="xladdin">
        <group id="xladdinWork" label="Pricing">
          <menu id="xladdinNew" label="New from template" size="large" imageMso="FileNew">
            <button id="xladdinProduct" label="Level term product" tag="term-product" onAction="XladdinOnNew"/>
            <button id="xladdinConversion" label="Term conversion" tag="conversion" onAction="XladdinOnNew"/>
            <button id="xladdinRenewable" label="Renewable term" tag="renewable" onAction="XladdinOnNew"/>
            <button id="xladdinTerm" label="Term pricing" tag="term-pricing" onAction="XladdinOnNew"/>
            <button id="xladdinValues" label="Nonforfeiture" tag="nonforfeiture" onAction="XladdinOnNew"/>
          </menu>
          <button id="xladdinFreeze" label="Freeze rates" size="large" imageMso="Lock" onAction="XladdinOnFreeze"/>
          <button id="xladdinExhibit" label="Export exhibit" size="large" imageMso="FilePrintPreview" onAction="XladdinOnExhibit"/>
          <button id="xladdinTable" label="Export this table" size="large" imageMso="TableInsert" onAction="XladdinOnTable"/>
          <button id="xladdinAudit" label="Audit the profit test" size="large" imageMso="TracePrecedents" onAction="XladdinOnAudit"/>
          <button id="xladdinReview" label="Copy for a reviewer" size="large" imageMso="PasteValues" onAction="XladdinOnValues"/>
          <button id="xladdinScan" label="Scan a legacy workbook" size="large" imageMso="ZoomPrintPreviewExcel" onAction="XladdinOnScan"/>
          <button id="xladdinFind" label="Find a table" size="large" imageMso="FindDialog" onAction="XladdinOnFind"/>
        </group>
        <group id="xladdinSupport" label="Support">
          <button id="xladdinExplain" label="Explain this cell" size="large" imageMso="ErrorChecking" onAction="XladdinOnExplain"/>
          <button id="xladdinRepair" label="Repair formulas" imageMso="EditLinks" onAction="XladdinOnRepair"/>
          <button id="xladdinRestart" label="Restart engine" imageMso="Refresh" onAction="XladdinOnRestart"/>
          <button id="xladdinCheck" label="Check the installation" size="large" imageMso="AcceptInvitation" onAction="XladdinOnCheck"/>
          <button id="xladdinHelp" label="Help" size="large" imageMso="Help" onAction="XladdinOnHelp"/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
