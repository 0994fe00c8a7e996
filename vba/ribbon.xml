<customUI xmlns="http://schemas.microsoft.com/office/2006/01/customui">
  <ribbon>
    <tabs>
      <tab id="xladdinTab" label="xladdin">
        <group id="xladdinWork" label="Pricing">
          <menu id="xladdinNew" label="New from template" size="large" imageMso="FileNew">
            <button id="xladdinProduct" label="Level term product" tag="term-product" onAction="XladdinOnPress"/>
            <button id="xladdinPortfolio" label="Term portfolio, filled in as an example" tag="term-portfolio" onAction="XladdinOnPress"/>
            <button id="xladdinLife" label="Whole life and final expense" tag="life-product" onAction="XladdinOnPress"/>
            <button id="xladdinStudy" label="Experience study" tag="experience-study" onAction="XladdinOnPress"/>
            <button id="xladdinConversion" label="Term conversion" tag="conversion" onAction="XladdinOnPress"/>
            <button id="xladdinRenewable" label="Renewable term" tag="renewable" onAction="XladdinOnPress"/>
            <button id="xladdinTerm" label="Term pricing" tag="term-pricing" onAction="XladdinOnPress"/>
            <button id="xladdinValues" label="Nonforfeiture" tag="nonforfeiture" onAction="XladdinOnPress"/>
          </menu>
          <menu id="xladdinFreeze" label="Freeze rates" size="large" imageMso="Lock">
            <button id="xladdinSolved" label="As solved" tag="solved" onAction="XladdinOnPress"/>
            <button id="xladdinSmoothed" label="Smoothed" tag="smoothed" onAction="XladdinOnPress"/>
          </menu>
          <button id="xladdinExhibit" label="Export exhibit" size="large" imageMso="FilePrintPreview" tag="exhibit" onAction="XladdinOnPress"/>
          <button id="xladdinRates" label="Export rate file" size="large" imageMso="ExportTextFile" tag="rates" onAction="XladdinOnPress"/>
          <button id="xladdinTable" label="Export this table" size="large" imageMso="TableInsert" tag="table" onAction="XladdinOnPress"/>
          <button id="xladdinAudit" label="Audit the profit test" size="large" imageMso="TracePrecedents" tag="audit" onAction="XladdinOnPress"/>
          <button id="xladdinReview" label="Copy for a reviewer" size="large" imageMso="PasteValues" tag="values" onAction="XladdinOnPress"/>
          <button id="xladdinScan" label="Scan a legacy workbook" size="large" imageMso="ZoomPrintPreviewExcel" tag="scan" onAction="XladdinOnPress"/>
          <button id="xladdinFind" label="Find a table" size="large" imageMso="FindDialog" tag="find" onAction="XladdinOnPress"/>
        </group>
        <group id="xladdinSupport" label="Support">
          <button id="xladdinExplain" label="Explain this cell" size="large" imageMso="ErrorChecking" tag="explain" onAction="XladdinOnPress"/>
          <button id="xladdinRepair" label="Repair formulas" imageMso="EditLinks" tag="repair" onAction="XladdinOnPress"/>
          <button id="xladdinUpgrade" label="Upgrade this workbook" imageMso="FileSaveAs" tag="upgrade" onAction="XladdinOnPress"/>
          <button id="xladdinRestart" label="Restart engine" imageMso="Refresh" tag="restart" onAction="XladdinOnPress"/>
          <button id="xladdinCheck" label="Check the installation" size="large" imageMso="AcceptInvitation" tag="check" onAction="XladdinOnPress"/>
          <button id="xladdinHelp" label="Help" size="large" imageMso="Help" tag="help" onAction="XladdinOnPress"/>
        </group>
      </tab>
    </tabs>
  </ribbon>
</customUI>
